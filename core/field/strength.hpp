#pragma once

// The strength |grad u| is subharmonic in each zone, so it is greatest on the boundary.

#include "core/field/field.hpp"
#include "core/mesh/segment_map.hpp"
#include "core/mesh/surroundings.hpp"
#include "core/section/zones.hpp"

namespace qibem {

/// A parameter on a curve.
struct CurvePlace {
  Index curve = 0;
  Extended t;
};

/// The field on one element, on whichever bank it is stronger.
struct ElementStrength {
  double greatest = 0;
  double least = infinity;
  Extended t;                ///< where it is greatest
  double length = infinity;  ///< of the element, if all of it were as slow as its slowest sample
};

/// The strength of a solution's field on the banks. The solution must outlive it.
class BankStrength {
 public:
  BankStrength(const Solution& solution, Executor executor);

  /// A curve within a zone has only the sum of its two densities, and each bank is taken to have
  /// half. This finds the true shares from now on, at some cost; false if there is no such curve.
  bool tell_banks_apart();

  [[nodiscard]] std::vector<double> operator()(std::span<const CurvePlace> places) const;
  /// From a few samples on each.
  [[nodiscard]] std::vector<ElementStrength> on(std::span<const Surroundings> elements) const;
  /// Finds the greatest strength to many digits on each of the chosen elements.
  void polish(std::span<const Surroundings> elements, std::span<const Index> chosen,
              std::span<ElementStrength> strengths) const;

 private:
  [[nodiscard]] const SegmentMap& map_at(CurvePlace place) const;
  [[nodiscard]] double by_splines(CurvePlace place) const;

  const Solution& solution_;
  Executor executor_;
  Zones zones_;
  std::vector<std::vector<SegmentMap>> maps_;
  BankFunction u_;
  std::optional<FieldEvaluator> evaluator_;
};

}  // namespace qibem
