#pragma once

#include <bitset>
#include <span>
#include <string>

namespace qibem {

using CoreSet = std::bitset<4096>;

/// The cores to which this process is pinned.
CoreSet own_cores();

/// Where a launcher has put one rank.
struct Placement {
  int ranks_on_node = 1;
  int pinned_cores = 1;    ///< that this rank may run on
  double share = 1;        ///< the same, with a core that k ranks may use counted as 1 / k
  int node_cores = 1;      ///< that any rank on the node may run on
  int launcher_cores = 0;  ///< that mpirun had to give out on the node; 0 if unknown

  /// The most threads that leave no core oversubscribed, and at least 1.
  [[nodiscard]] int threads() const;
};

/// From the core sets of all ranks on this node, this rank's among them.
Placement place(const CoreSet& own, std::span<const CoreSet> node);

/// What is wasteful about running this many threads there, with the remedy; empty if nothing is.
std::string placement_warning(const Placement& placement, int threads);

}  // namespace qibem
