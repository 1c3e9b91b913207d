#pragma once

// The error of a solution is harmonic in each zone, and its gradient at a distance d from a miss r
// of the potential is about 2 r / d at most. Close by it is the slope of the miss itself.

#include "core/equation/report.hpp"
#include "core/far_field/cluster_tree.hpp"
#include "core/field/field.hpp"

namespace qibem {

/// Estimates of the absolute error of gradients. They need only what a result file holds.
class GradientErrors {
 public:
  GradientErrors(const Solution& solution, const Report& report, const FieldEvaluator& evaluator,
                 const Executor& executor);

  /// For the values that the evaluator found at the points; NaN where they have no gradient.
  [[nodiscard]] std::vector<double> operator()(std::span<const Point> points,
                                               std::span<const FieldValue> values) const;

  /// A stretch of the boundary, and the misses there.
  struct Source {
    Disc disc;
    double miss = 0;      ///< of the potential
    double slope = 0;     ///< of the gradient; infinite if the stretch is too short to sample
    double exponent = 0;  ///< of the nearer joint; 0 if that is smooth
    double reach = 0;     ///< from that joint to the far end of the element
    /// On the last element before a joint, which is then the disc's centre, the error grows like
    /// the distance to the power -growth, or like its logarithm.
    std::optional<double> growth;
    /// On each bank, the medium and its width.
    std::array<std::pair<Index, double>, 2> gaps{{{-1, infinity}, {-1, infinity}}};
  };

 private:
  template <class Share, class Weight>
  [[nodiscard]] std::pair<double, const Source*> greatest(Point z, const Share& share,
                                                          const Weight& weight) const;
  [[nodiscard]] double width_at(Point z, Index medium) const;
  [[nodiscard]] double at(Point z, const FieldValue& value) const;

  Executor executor_;
  std::vector<Medium> media_;
  std::vector<Source> sources_;
  ClusterTree tree_;
  std::vector<double> greatest_misses_;  ///< of each node
  double potential_error_ = 0;
  double stiffest_ = 0;  ///< the greatest coefficient beside an interface
};

}  // namespace qibem
