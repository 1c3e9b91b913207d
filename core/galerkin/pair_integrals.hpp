#pragma once

// The double integrals of B-splines on two stretches of curves, with Gauss nodes on every panel and
// corrections where panels are close. With B those of the space, P those of its potential_space(),
// and D(x, y) = d/dy arg(y - x) / 2 pi the double layer of a zone on the left of y, they are
//
//     single(i, j) = B_i G B_j,      hyper(i, j) = P_i' G P_j',      dipole(i, j) = B_i D P_j.

#include <memory>
#include <optional>
#include <vector>

#include "core/galerkin/close_pair.hpp"
#include "core/galerkin/term.hpp"
#include "core/galerkin/uniform_block.hpp"

namespace qibem {

/// Some B-splines of both kinds on one curve.
struct Stretch {
  Index curve = 0;
  Range densities;
  Range potentials;

  friend bool operator==(const Stretch&, const Stretch&) = default;
};

/// The panels, nodes and weights of a stretch.
struct Patch {
  /// For one panel: (node, spline), for these splines of the stretch.
  struct Weights {
    Range splines;
    MatrixView at_nodes;
  };

  std::vector<Index> panels;
  std::vector<Disc> discs;
  std::vector<Place> nodes;
  std::vector<Weights> charges;
  std::vector<Weights> dipoles;
  std::vector<Weights> slopes;
  std::vector<double> room;
};

class PairIntegrals {
 public:
  PairIntegrals(const Boundary& boundary, std::shared_ptr<const PanelledSpace> on, double unit);

  /// Those that are not wanted are empty. The adjoint is dipole(j, i) with the patches swapped.
  struct Blocks {
    MatrixView single;
    MatrixView hyper;
    MatrixView dipole;
    MatrixView adjoint;
  };

  void gather(const Stretch& stretch, Patch& patch) const;
  /// If the patches are one object, both of the last two blocks are wanted or neither is.
  void integrate(const Patch& row, const Patch& col, const Blocks& blocks) const;
  /// The block `single` from the tables of a uniform mesh, if they serve.
  [[nodiscard]] bool try_uniform(const Stretch& row, const Stretch& col, MatrixView out) const;
  /// The column `dipole` for the function 1 on a whole curve.
  void subtended(const Patch& row, Index curve, MatrixView out) const;

 private:
  /// Segments joined without any jump in a derivative have the same number.
  struct SmoothParts {
    std::vector<int> of_segment;
    double period = 0;  ///< if the curve is closed and one part, even across its seam
  };

  void place(Patch& patch) const;
  [[nodiscard]] std::optional<UniformRun> as_uniform(const Stretch& stretch) const;
  void correct(Index row_panel, Index column_panel, Point apart, const Kernels& kernels) const;

  std::shared_ptr<const PanelledSpace> on_;
  const Panels& panels_ = on_->panels;
  double unit_;
  std::vector<SmoothParts> parts_;
  std::vector<Disc> curve_discs_;  ///< empty on a plain boundary
};

}  // namespace qibem
