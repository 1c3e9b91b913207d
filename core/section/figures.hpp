#pragma once

// A figure is what has an inside: a closed curve, a loop of open ones, or all the closed curves of
// one filled shape. Figures of one conductor that overlap or coincide are united into a body.

#include "core/section/conductors.hpp"

namespace qibem {

/// What a figure has to do with one of its edges.
struct Share {
  Index edge = 0;
  Index figure = 0;
  Index pass = 0;        ///< the first of the figure over the edge
  int winding = 0;       ///< the figure's winding number on the edge's left, less that on its right
  bool dangles = false;  ///< the figure goes out along the edge and straight back
  /// On the left and on the right.
  std::array<bool, 2> in_figure{};
  std::array<bool, 2> in_body{};
};

class Figures {
 public:
  Figures(const OutlineSet& model, const PlaneGraph& graph, const Faces& faces,
          std::span<const Sliver> slivers, Conductors& conductors, Findings& findings);

  /// Whether a face lies in an odd number of bodies, solids aside.
  [[nodiscard]] bool is_odd(Index face) const { return odd_[face]; }
  [[nodiscard]] bool is_solid(Index face) const { return solid_[face]; }
  /// The share that a pass draws, or null if it is part of no figure.
  [[nodiscard]] const Share* share_of(Index pass) const {
    return share_of_[pass] < 0 ? nullptr : &shares_[share_of_[pass]];
  }

 private:
  struct Figure {
    const Fill* fill = nullptr;
    bool solid = false;
    bool drawn = false;
    int laps = 0;  ///< how often a curve without a fill is run through
    Index body = 0;

    [[nodiscard]] bool holds(int winding) const;
  };
  class Cover;
  struct Context;

  void add_closed_curves(const Context& context);
  void add_loops(const Context& context);
  void add_pass(const Context& context, Index pass, Index figure, int winding);
  void unite_overlaps(const Context& context);
  void judge_sides(const Context& context);
  void report_self_crossing(const Context& context, const Share& share, Index face) const;

  std::vector<Figure> figures_;
  std::vector<Share> shares_;
  std::vector<Index> share_of_;
  Buckets on_edge_;
  std::vector<bool> odd_;
  std::vector<bool> solid_;
};

}  // namespace qibem
