#pragma once

#include "parallel/solvers/assembly.hpp"
#include "perf/bench.hpp"

namespace qibem::perf {

/// A problem file's boundary and first mesh, for measurements inside this process.
struct Discrete {
  explicit Discrete(const std::string& text);

  [[nodiscard]] Operator matrix() const { return operator_on(problem, boundary, space); }

  Problem problem;
  Boundary boundary;
  Space space;
};

/// The largest error of a sample of entries, near the diagonal and at every distance from it,
/// over the largest of them. The reference is the tests' slow assembly of the same scheme.
Error entry_error(const Discrete& discrete, const std::function<double(Index, Index)>& entry);
/// The same for the problem's own operator.
Error entry_error(const Discrete& discrete);

/// The relative error of the density that a solve on the kite reports. Its limit allows for the
/// mesh and for rounding.
Error density_error(const Run& solve);

}  // namespace qibem::perf
