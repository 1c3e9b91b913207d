#pragma once

// The symmetric Galerkin system. With t a zone's density, u the potential and k the zone's weight,
// the matrix is the sum over the zones of
//
//     k [ V              -(1/2 + K) ]   acting on   [ t ]
//       [ -(1/2 + K')    -W         ]               [ u ],
//
// less the mass matrix of the transfer coefficient in its last block. W is V between derivatives
// along the curves. From afar all three are the logarithm between the complex measures
// t ds - i du, with the zone on the left. A plain boundary has no u, and so has V alone.

#include <memory>

#include "core/galerkin/pair_integrals.hpp"
#include "core/galerkin/unknowns.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// The scheme `auto`, which gives that matrix to the tolerance of its panels on any mesh.
class Galerkin final : public Discretisation {
 public:
  Galerkin(const Boundary& boundary, std::shared_ptr<const Unknowns> unknowns,
           std::shared_ptr<const PanelledSpace> on, double unit, const Executor& executor);

  [[nodiscard]] bool symmetric() const override { return true; }
  [[nodiscard]] Index definite() const override { return unknowns_->densities(); }
  [[nodiscard]] double unit() const override { return unit_; }
  [[nodiscard]] double tolerance() const override { return on_->panels.order().tolerance; }
  [[nodiscard]] std::vector<Run> runs() const override { return unknowns_->runs(); }
  [[nodiscard]] std::vector<Bundle> bundles(Index elements) const override {
    return unknowns_->bundles(elements);
  }
  [[nodiscard]] std::span<const double> masses() const override { return masses_; }
  [[nodiscard]] std::span<const double> scales() const override { return scales_; }
  [[nodiscard]] std::vector<double> integrate(const BoundaryFunction& f,
                                              const Executor& executor) const override;
  void near_block(Range rows, Range cols, MatrixView out) const override;
  void bundle_block(const Bundle& rows, const Bundle& cols, MatrixView out) const override;
  [[nodiscard]] Disc support(Range unknowns) const override;
  [[nodiscard]] std::vector<Index> zones(Range unknowns) const override;
  [[nodiscard]] double weight(Index zone) const override { return coupling_.weight(zone); }
  void moments(Range unknowns, const Disc& disc, MatrixView out) const override {
    moments_in(0, unknowns, disc, out);
  }
  void moments_in(Index zone, Range unknowns, const Disc& disc, MatrixView out) const override;

  [[nodiscard]] const Unknowns& unknowns() const { return *unknowns_; }
  [[nodiscard]] const PanelledSpace& on() const { return *on_; }
  /// The matrix between any functions, whose terms are sorted on the way. If they are one list, the
  /// block is symmetric to the bit.
  void term_block(std::span<Term> rows, std::span<Term> cols, MatrixView out) const;
  /// Calls visit(term) for the terms of all unknowns; concurrently, but not for one unknown.
  void for_each_term(const Executor& executor, const std::function<void(const Term&)>& visit) const;

 private:
  struct Part;
  struct Factors;

  [[nodiscard]] Factors factors(const Term& a, const Term& b) const;
  void add_block(Part& row, Part& col, MatrixView out) const;
  void ranges_block(std::span<const Range> rows, std::span<const Range> cols, MatrixView out) const;

  std::shared_ptr<const Unknowns> unknowns_;
  const Coupling& coupling_ = unknowns_->coupling();
  std::shared_ptr<const PanelledSpace> on_;
  double unit_;
  PairIntegrals integrals_;
  std::vector<bool> robin_;  ///< for each curve
  std::vector<double> masses_;
  std::vector<double> scales_;
};

}  // namespace qibem
