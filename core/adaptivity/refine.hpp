#pragma once

#include <optional>

#include "core/adaptivity/estimate.hpp"

namespace qibem {

/// An estimate that is to come under a goal.
struct Demand {
  Estimate estimate;
  double goal = 0;
  std::string name = {};    ///< for the message if it fails, such as `mesh.accuracy = 1e-09`
  std::string remedy = {};  ///< likewise
  bool required = true;     ///< a run that misses it has failed; otherwise it only warns

  [[nodiscard]] bool met() const { return estimate.value <= goal; }
};

/// The next space on the way to all the goals; nothing if no element that matters can be halved
/// any more. Elements at corners are graded at once to their final depth, since their error
/// spreads to their neighbours; the others are cut in two or four, the worst first.
std::optional<Space> refine(const Space& space, std::span<const Demand> demands);

}  // namespace qibem
