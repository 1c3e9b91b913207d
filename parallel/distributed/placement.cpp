#include "parallel/distributed/placement.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace qibem {
namespace {

CoreSet cores_of(pid_t process) {
  CoreSet cores;
  std::array<cpu_set_t, sizeof(CoreSet) / sizeof(cpu_set_t)> mask{};
  if (sched_getaffinity(process, sizeof(mask), mask.data()) != 0) return cores.set(0);
  for (std::size_t k = 0; k < cores.size(); ++k)
    cores[k] = CPU_ISSET_S(k, sizeof(mask), mask.data());
  return cores;
}

}  // namespace

CoreSet own_cores() { return cores_of(0); }

int Placement::threads() const { return std::max(1, static_cast<int>(share + 1e-9)); }

Placement place(const CoreSet& own, std::span<const CoreSet> node) {
  Placement placement{.ranks_on_node = static_cast<int>(node.size()),
                      .pinned_cores = static_cast<int>(own.count()),
                      .share = 0};
  for (std::size_t k = 0; k < own.size(); ++k) {
    if (!own[k]) continue;
    placement.share += 1.0 / double(std::ranges::count_if(node, [&](auto& set) { return set[k]; }));
  }
  CoreSet all;
  for (const CoreSet& set : node) all |= set;
  placement.node_cores = static_cast<int>(all.count());
  // A rank's parent is mpirun or its daemon, which is not pinned.
  if (std::getenv("OMPI_COMM_WORLD_SIZE")) {
    placement.launcher_cores = static_cast<int>(cores_of(getppid()).count());
  }
  return placement;
}

std::string placement_warning(const Placement& placement, int threads) {
  constexpr std::string_view unpin =
      "Use `mpirun --bind-to none`, or `srun --cpus-per-task=THREADS`";
  const int wanted = placement.ranks_on_node * threads;
  if (placement.pinned_cores == 1 && threads > 1) {
    return fmt::format("the {} threads of a rank are pinned to one core. {}", threads, unpin);
  }
  if (threads > placement.share + 1e-9) {
    return fmt::format(
        "cores are oversubscribed: {} threads of {} {} share {} on a node. Start fewer ranks, or "
        "lower --threads",
        wanted, placement.ranks_on_node, placement.ranks_on_node == 1 ? "rank" : "ranks",
        placement.node_cores);
  }
  if (threads == placement.threads() && placement.launcher_cores >= 2 * placement.node_cores) {
    return fmt::format("the ranks are pinned to {} of a node's {} cores. {}", placement.node_cores,
                       placement.launcher_cores, unpin);
  }
  return {};
}

}  // namespace qibem
