#pragma once

// What to ask of a batch system.

#include <functional>
#include <optional>

#include "parallel/distributed/cost_model.hpp"
#include "parallel/solvers/sizing.hpp"

namespace qibem {

/// The largest system of a job, and what is done with it.
struct Workload {
  std::function<Forecast(const DenseBackend&)> forecast;
  bool symmetric = true;
  bool holds_matrix = true;  ///< false if the matrix only streams to a file
  bool factorises = true;
  bool writes_matrix = false;
  bool adaptive = false;  ///< the forecast rests on meshes that are only expected
};

/// The nodes on offer, and whatever the user has fixed.
struct JobRequest {
  int node_cores = 1;
  double node_memory = 0;
  std::optional<int> nodes = {};
  std::optional<int> tasks_per_node = {};
  std::optional<int> cpus_per_task = {};
};

struct JobPlan {
  Allocation allocation;
  Forecast forecast;
  double node_bytes = 0;     ///< to ask for on each node, with a margin
  double model_seconds = 0;  ///< without a margin
  double limit_seconds = 0;  ///< to ask for
  Index cases = 0;           ///< of a sweep, whose forecast is that of the largest
};

/// One process if the work fits on one node, else the fewest nodes that hold it. Throws an
/// InputError, with what would serve, if the request cannot hold it.
JobPlan plan_job(const Workload& work, const JobRequest& request);

/// For a sweep of so many cases, which are like the samples and each run on one core: one task for
/// each node, and one node unless that would take over an hour.
JobPlan plan_cases(std::span<const Workload> samples, Index cases, const JobRequest& request);

}  // namespace qibem
