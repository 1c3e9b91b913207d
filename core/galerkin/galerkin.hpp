#pragma once

#include <memory>
#include <optional>

#include "core/galerkin/uniform_block.hpp"
#include "core/mesh/panel_basis.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// The scheme `auto`: Gauss nodes on every panel, corrected by double moments where panels are
/// close. It gives the exact Galerkin matrix to rounding, on any mesh.
class Galerkin final : public Discretisation {
 public:
  Galerkin(const Boundary& boundary, std::shared_ptr<const PanelledSpace> on, double unit,
           const Executor& executor);

  [[nodiscard]] bool symmetric() const override { return true; }
  [[nodiscard]] double unit() const override { return unit_; }
  [[nodiscard]] std::vector<Run> runs() const override;
  [[nodiscard]] std::span<const double> masses() const override { return masses_; }
  [[nodiscard]] std::vector<double> integrate(const BoundaryFunction& f,
                                              const Executor& executor) const override;
  void near_block(Range rows, Range cols, MatrixView out) const override;
  [[nodiscard]] Disc support(Range unknowns) const override;
  void moments(Range unknowns, const Disc& disc, MatrixView out) const override;

 private:
  /// A panel under a range of unknowns. On a closed curve one panel may come up more than once.
  struct Use {
    Index panel = 0;
    Range unknowns;          ///< those of the range that live on it, counted from the range's first
    Index first_spline = 0;  ///< which of its element's B-splines is the first of them
  };
  /// The panels, nodes and weights of a range of unknowns.
  struct Patch;

  /// Segments joined without any jump in a derivative have the same number.
  struct Stretches {
    std::vector<int> of_segment;
    double period = 0;  ///< if the curve is closed and one stretch, even across its seam
  };

  void find_uses(Range unknowns, std::vector<Use>& uses) const;
  void gather(Range unknowns, Patch& patch) const;
  [[nodiscard]] std::optional<UniformRun> as_uniform(Range unknowns) const;
  [[nodiscard]] bool try_uniform_block(Range rows, Range cols, MatrixView out) const;
  void weights(const Use& use, MatrixView out) const;
  void correct_kernel(Index row_panel, Index column_panel, Point apart, MatrixView kernel) const;
  /// The integrals of B_i f, where values(panel, out) gives f at a panel's nodes.
  template <class Values>
  std::vector<double> test_with(Values values, const Executor& executor) const;

  std::shared_ptr<const PanelledSpace> on_;
  const Space& space_ = on_->space;
  const Panels& panels_ = on_->panels;
  const PanelBasis& basis_ = on_->basis;
  double unit_;
  std::vector<Stretches> stretches_;
  std::vector<double> masses_;
};

}  // namespace qibem
