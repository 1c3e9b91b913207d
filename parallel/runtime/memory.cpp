#include "parallel/runtime/memory.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <array>
#include <fstream>
#include <limits>
#include <memory>

#include "core/base/errors.hpp"
#include "parallel/runtime/cgroup.hpp"

namespace qibem {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

/// The bytes on the line "key: 123 kB" of a file under /proc.
double bytes_in(const char* file, const std::string& key, double fallback) {
  std::ifstream lines(file);
  for (std::string word; lines >> word;) {
    double kilobytes = 0;
    if (word == key && lines >> kilobytes) return 1024 * kilobytes;
  }
  return fallback;
}

}  // namespace

double available_memory() {
  double bytes = bytes_in("/proc/meminfo", "MemAvailable:", std::numeric_limits<double>::max());
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = bytes_in("/proc/self/status", "VmSize:", 0);
    bytes = std::min(bytes, std::max(0.0, static_cast<double>(limit.rlim_cur) - mapped));
  }
  return std::min(bytes, cgroup_memory());
}

HugeBuffer::HugeBuffer(Index count) : bytes_(count * sizeof(double) + huge_page) {
  mapping_ = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping_ == MAP_FAILED) {
    throw InputError(fmt::format(
        "the system refused {} of memory; use fewer unknowns, or solver.method = \"compressed\"",
        format_bytes(static_cast<double>(bytes_))));
  }
  void* start = mapping_;
  std::size_t room = bytes_;
  data_ = static_cast<double*>(std::align(huge_page, count * sizeof(double), start, room));
  madvise(mapping_, bytes_, MADV_HUGEPAGE);  // only advice: small pages are slower, not wrong
}

HugeBuffer::~HugeBuffer() { munmap(mapping_, bytes_); }

}  // namespace qibem
