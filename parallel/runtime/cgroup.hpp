#pragma once

// Limits that Linux control groups, version 1 or 2, put on this process, as containers and batch
// systems do. Each is the tightest among the process's group and its ancestors, or infinity.
// `root` stands for "/".

#include <filesystem>
#include <span>
#include <string>

namespace qibem {

/// The groups of this process: the text of /proc/self/cgroup.
std::string own_cgroups(const std::filesystem::path& root = "/");

/// The bytes left before a hard limit or the throttling at memory.high, counting file cache that
/// can be dropped as free. `others` are the own_cgroups() of further processes that will take as
/// much; each limit is divided among those that are under it.
double cgroup_memory(const std::filesystem::path& root = "/",
                     std::span<const std::string> others = {});

/// The processor quota, in cores.
double cgroup_cores(const std::filesystem::path& root = "/");

}  // namespace qibem
