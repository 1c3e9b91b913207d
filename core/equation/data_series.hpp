#pragma once

// From the user's functions to series on the boundary.

#include "core/equation/problem.hpp"
#include "core/field/solution.hpp"
#include "core/mesh/resolve.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {

/// Which data to resolve, and what to make of them.
struct DataRequest {
  std::span<const Datum> given;
  std::function<bool(const Curve&)> wanted;
  Bank bank = front;
  double fine_share = 1e-9;
  double scale = 0;
  std::span<const Jump> jumps = {};  ///< at which the segments have been split
  /// A function that `adjust` reads. Its breaks are kept, lest its narrow features be missed.
  std::span<const CurveFunction> factor = {};
  /// The value to resolve, from the datum's.
  std::function<double(const CurvePoint&, const SegmentMap&, double)> adjust = {};
};

/// The rounding that arises within a formula, and the formula that has the most.
struct FormulaNoise {
  double size = 0;
  std::string_view place = {};
};

/// With the extreme values of the data themselves.
struct ResolvedData : Resolved {
  double least = 0;
  double greatest = 0;
  FormulaNoise lost = {};
};

/// Throws an InputError for data that are not finite, unbounded or too rough.
ResolvedData resolve_data(const DataRequest& request, const Boundary& boundary);

/// Data with one value on each curve.
BoundaryFunction constant_data(const Boundary& boundary, std::span<const double> values);

/// The datum's value; throws an InputError with the place and the point if it is not finite.
double finite_value(const Datum& datum, const BoundaryPoint& point);

}  // namespace qibem
