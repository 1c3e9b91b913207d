#pragma once

#include "core/analysis/solve.hpp"
#include "parallel/solvers/assembly.hpp"
#include "parallel/solvers/solvers.hpp"

namespace qibem::test {

/// As the programs do it: with the settings checked, and on all threads.
inline Result solve(const Problem& problem, const Listener& listener = {}) {
  check_settings(problem);
  return qibem::solve(problem, parallel_resources(local_backend(), listener));
}

inline Result capacitance(const Problem& problem, const Listener& listener = {}) {
  check_settings(problem);
  return qibem::capacitance(problem, parallel_resources(local_backend(), listener));
}

}  // namespace qibem::test
