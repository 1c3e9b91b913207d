#include "parallel/distributed/job_plan.hpp"

#include <fmt/format.h>

#include "core/base/bytes.hpp"
#include "core/base/errors.hpp"
#include "parallel/distributed/block_cyclic.hpp"

namespace qibem {
namespace {

constexpr int most_nodes = 4096;
constexpr int usual_threads = 8;
/// The share of a node's memory that a job can count on.
constexpr double usable = 0.95;

double model_seconds(const Workload& work, const Forecast& forecast, const Allocation& allocation) {
  return model_seconds(forecast, work.symmetric, work.factorises, allocation) +
         (work.writes_matrix ? writing_seconds(forecast.largest.unknowns, allocation) : 0);
}

/// The memory of a dense matrix is certain. The near field is less so, and least the mesh that a
/// refinement will end with.
double memory_margin(const Workload& work, const Forecast& forecast) {
  return work.adaptive ? 3 : forecast.solver == Method::compressed ? 1.5 : 1.1;
}

JobPlan plan_for(const Workload& work, const JobRequest& request, Allocation allocation) {
  const int ranks = allocation.ranks();
  DenseBackend backend = local_backend();
  backend.ranks = ranks;
  if (ranks > 1)
    backend.bytes = [=](double order, bool) { return distributed_bytes(order, ranks); };
  if (!work.holds_matrix) backend.bytes = [](double, bool) { return 0.0; };
  backend.available_bytes = [&] { return request.node_memory / allocation.tasks_per_node; };
  JobPlan plan{.allocation = allocation, .forecast = work.forecast(backend)};
  plan.node_bytes = allocation.tasks_per_node * (1.1 * plan.forecast.memory_bytes + 300e6);
  return plan;
}

bool can_index(const Workload& work, double order, int ranks) {
  return ranks == 1 || !work.holds_matrix ||
         (order < 2e9 &&
          BlockCyclic(static_cast<Index>(order), ranks, 0).entries() <= BlockCyclic::most_entries);
}

/// The plan on this many nodes, if they hold the work.
std::optional<JobPlan> try_nodes(const Workload& work, const JobRequest& request, int nodes,
                                 double order) {
  const int threads = request.cpus_per_task.value_or(usual_threads);
  int tasks =
      request.tasks_per_node.value_or(nodes > 1 ? std::max(1, request.node_cores / threads) : 1);
  const int most_tasks = request.node_cores / request.cpus_per_task.value_or(1);
  const auto idles_cores = [&] {
    const bool free = !request.tasks_per_node && !request.cpus_per_task;
    return free && request.node_cores % tasks > request.node_cores / 10;
  };
  while (!can_index(work, order, nodes * tasks) || idles_cores()) {
    if (request.tasks_per_node || ++tasks > most_tasks) return {};
  }
  const int cpus = request.cpus_per_task.value_or(std::max(1, request.node_cores / tasks));
  const JobPlan plan = plan_for(work, request, {nodes, tasks, cpus});
  if (plan.node_bytes > usable * request.node_memory) return {};
  return plan;
}

JobPlan fewest_nodes(const Workload& work, const JobRequest& request) {
  const Forecast alone = plan_for(work, request, {}).forecast;
  const int least = request.nodes.value_or(1);
  std::string remedy =
      2 * alone.load_bytes > request.node_memory
          ? fmt::format(
                "use fewer than {:.0f} conductors, whose load cases alone take {} on every task",
                alone.largest.loads, format_bytes(alone.load_bytes))
          : "use fewer unknowns";
  for (int nodes = least; nodes <= std::max(least, most_nodes); ++nodes) {
    const std::optional<JobPlan> plan = try_nodes(work, request, nodes, alone.largest.unknowns);
    if (!plan) continue;
    // A long, thin grid of ranks would spend its time waiting.
    const BlockCyclic grid(1, plan->allocation.ranks(), 0);
    if (nodes > least && grid.cols.processes > 4 * grid.rows.processes) continue;
    if (!request.nodes || nodes == least) return *plan;
    remedy = fmt::format("use --nodes {}", nodes);
    break;
  }
  throw InputError(fmt::format(
      "{:.0f} unknowns do not fit on {} node{} of {} cores and {}, at no more than 17 GB of the "
      "matrix for each task; {}, or describe larger nodes with --node-memory and --node-cores",
      alone.largest.unknowns, request.nodes.value_or(most_nodes), request.nodes == 1 ? "" : "s",
      request.node_cores, format_bytes(request.node_memory), remedy));
}

}  // namespace

JobPlan plan_job(const Workload& work, const JobRequest& request) {
  JobPlan plan = fewest_nodes(work, request);
  Allocation& allocation = plan.allocation;
  if (const double margin = memory_margin(work, plan.forecast); margin > 1.1) {
    plan.node_bytes =
        std::min(usable * request.node_memory,
                 allocation.tasks_per_node * (margin * plan.forecast.memory_bytes + 300e6));
  }
  if (allocation.ranks() == 1 && !request.cpus_per_task) {
    // A small job leaves the queue sooner with few cores: one for every five seconds of work.
    const double cores = std::ceil(model_seconds(work, plan.forecast, {}) / 5);
    allocation.cpus_per_task = static_cast<int>(std::clamp<double>(cores, 1, request.node_cores));
  }
  plan.model_seconds = model_seconds(work, plan.forecast, allocation);
  plan.limit_seconds = 3 * plan.model_seconds + (work.adaptive ? 3600 : 600);
  return plan;
}

}  // namespace qibem
