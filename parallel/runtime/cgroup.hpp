#pragma once

// Limits that Linux control groups, version 1 or 2, put on this process, as containers and batch
// systems do. Each is the tightest among the process's group and its ancestors, or infinity.
// `root` stands for "/".

#include <filesystem>

namespace qibem {

/// The bytes left before a memory limit, counting file cache that can be dropped as free.
double cgroup_memory(const std::filesystem::path& root = "/");

/// The processor quota, in cores.
double cgroup_cores(const std::filesystem::path& root = "/");

}  // namespace qibem
