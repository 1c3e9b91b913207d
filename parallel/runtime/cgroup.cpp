#include "parallel/runtime/cgroup.hpp"

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>
#include <vector>

namespace qibem {
namespace {

namespace fs = std::filesystem;
constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The folders of a process's groups for one controller, and of their ancestors.
std::vector<fs::path> group_folders(const fs::path& root, const std::string& cgroups,
                                    const std::string& controller) {
  std::vector<fs::path> folders;
  std::istringstream groups(cgroups);
  for (std::string line; std::getline(groups, line);) {  // id:controllers:path
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string names = line.substr(first + 1, second - first - 1);
    if (!names.empty() && ("," + names + ",").find("," + controller + ",") == std::string::npos) {
      continue;
    }
    folders.push_back(root / "sys/fs/cgroup" / names);
    for (const fs::path& part : fs::path(line.substr(second + 1)).relative_path()) {
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

/// The number in a file; "max", a negative number and a missing file give the fallback.
double number_in(const fs::path& file, double fallback) {
  double value = 0;
  return std::ifstream(file) >> value && value >= 0 ? value : fallback;
}

double file_cache(const fs::path& folder) {
  std::ifstream statistics(folder / "memory.stat");
  std::string key;
  double own = 0;
  double total = 0;
  for (double value = 0; statistics >> key >> value;) {
    if (key == "inactive_file" || key == "active_file") own += value;
    if (key == "total_inactive_file" || key == "total_active_file") total += value;
  }
  return std::max(own, total);
}

}  // namespace

std::string own_cgroups(const fs::path& root) {
  std::string text;
  std::getline(std::ifstream(root / "proc/self/cgroup"), text, '\0');
  return text;
}

double cgroup_memory(const fs::path& root, std::span<const std::string> others) {
  double left = unlimited;
  for (const fs::path& folder : group_folders(root, own_cgroups(root), "memory")) {
    const double limit = std::min({number_in(folder / "memory.max", unlimited),
                                   number_in(folder / "memory.high", unlimited),
                                   number_in(folder / "memory.limit_in_bytes", unlimited)});
    if (limit > 1e18) continue;
    const double used = number_in(folder / "memory.current", 0) +
                        number_in(folder / "memory.usage_in_bytes", 0) - file_cache(folder);
    const auto sharers =
        1 + std::ranges::count_if(others, [&](const std::string& cgroups) {
          return std::ranges::count(group_folders(root, cgroups, "memory"), folder) > 0;
        });
    left =
        std::min(left, std::max(0.0, limit - std::max(0.0, used)) / static_cast<double>(sharers));
  }
  return left;
}

double cgroup_cores(const fs::path& root) {
  double cores = unlimited;
  for (const fs::path& folder : group_folders(root, own_cgroups(root), "cpu")) {
    double quota = 0;
    double period = 0;
    if (std::ifstream(folder / "cpu.max") >> quota >> period && period > 0) {
      cores = std::min(cores, quota / period);
    }
    cores = std::min(cores, number_in(folder / "cpu.cfs_quota_us", unlimited) /
                                number_in(folder / "cpu.cfs_period_us", 1e5));
  }
  return cores;
}

}  // namespace qibem
