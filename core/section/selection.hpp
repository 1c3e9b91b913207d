#pragma once

#include "core/section/figures.hpp"

namespace qibem {

/// What becomes of open curves outside the domain. They are left out or are defects; or, if the
/// domain is only a guess, they are kept.
enum class Strays { judge, keep };

struct Selection {
  std::vector<bool> in_domain;  ///< for each face
  /// For each edge, the pass that draws it, or -1 if it is no part of the boundary.
  std::vector<Index> owners;
  /// For each edge, whether the inside of its owner's figure lies on its owner's right alone.
  std::vector<bool> inside_right;
  std::vector<Doubling> doublings;
  std::vector<Index> media;  ///< for each face; empty if all are 0
};

/// All that is known of the outlines before a domain is chosen.
struct Arrangement {
  const OutlineSet& model;
  const PlaneGraph& graph;
  const Faces& faces;
  std::span<const Sliver> slivers;
  const Figures& figures;
  Conductors& conductors;
};

/// Throws an InputError if no edge is left.
Selection select_boundary(const Arrangement& all, Domain domain, Strays strays, Findings& findings);

}  // namespace qibem
