#pragma once

// Where to look at the data, so that nothing narrow is missed, and whether they vary at all.

#include "core/base/progress.hpp"
#include "core/equation/problem.hpp"
#include "core/mesh/probes.hpp"

namespace qibem {

/// Both are in order along the boundary.
struct DataSearch {
  std::vector<CurvePoint> probes;
  std::vector<CurvePoint> switches;  ///< where a formula changes branch
};

/// `given` has a datum for each outline, which sees the normal of the bank.
DataSearch search_data(std::span<const Datum> given, const Boundary& boundary,
                       const SegmentFilter& wanted, Bank bank = front);

/// Of some of the data's values; empty if there are none.
struct Extent {
  double least = infinity;
  double greatest = -infinity;
  /// Whether they differ by more than rounding, of themselves and of the points, explains.
  bool varies = false;
};
Extent data_extent(std::span<const Datum> given, const Boundary& boundary,
                   const SegmentFilter& wanted);

/// Warns of each formula that names a coordinate, but has one value wherever it applies.
void warn_of_constant_formulas(std::span<const Datum> given, const Boundary& boundary,
                               const Tell& warn);

}  // namespace qibem
