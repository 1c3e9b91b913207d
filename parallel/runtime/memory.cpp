#include "parallel/runtime/memory.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <fstream>
#include <limits>
#include <memory>

#include "core/base/errors.hpp"
#include "core/base/point.hpp"
#include "parallel/runtime/cgroup.hpp"

namespace qibem {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
/// The rest is for the stacks of threads that have yet to start, and for gaps in the heap.
constexpr double usable_address_space = 0.9;

/// The bytes on the line "key: 123 kB" of a file under /proc.
double bytes_in(const char* file, const std::string& key, double fallback) {
  std::ifstream lines(file);
  for (std::string word; lines >> word;) {
    double kilobytes = 0;
    if (word == key && lines >> kilobytes) return 1024 * kilobytes;
  }
  return fallback;
}

/// The fields of /proc/self/statm: the first is all that is mapped, and the sixth the data.
std::array<double, 6> mapped_bytes() {
  std::array<char, 256> text{};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  const char* end = text.data() + std::max<ssize_t>(0, read(file, text.data(), text.size()));
  close(file);
  std::array<double, 6> bytes{};
  const char* next = text.data();
  for (std::size_t k = 0; k < bytes.size() && next < end; ++k) {
    Index pages = 0;
    next = std::from_chars(next, end, pages).ptr + 1;
    bytes[k] = static_cast<double>(pages * getpagesize());
  }
  return bytes;
}

}  // namespace

double address_space_left() {
  rlimit all{};
  rlimit data{};
  getrlimit(RLIMIT_AS, &all);
  getrlimit(RLIMIT_DATA, &data);
  if (all.rlim_cur == RLIM_INFINITY && data.rlim_cur == RLIM_INFINITY) return infinity;
  const std::array<double, 6> mapped = mapped_bytes();
  return std::max(0.0, std::min(static_cast<double>(all.rlim_cur) - mapped[0],
                                static_cast<double>(data.rlim_cur) - mapped[5]));
}

double available_memory(std::span<const std::string> others) {
  const double machine =
      bytes_in("/proc/meminfo", "MemAvailable:", std::numeric_limits<double>::max());
  return std::min({machine / static_cast<double>(1 + others.size()), cgroup_memory("/", others),
                   usable_address_space * address_space_left()});
}

std::string address_space_remedy(double available) {
  if (usable_address_space * address_space_left() > 1.05 * available) return "";
  return "raise the limit on address space (ulimit -v or -d), or use fewer threads";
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
