// The first touch of memory costs ten to twenty times as much on small pages as on huge ones, and
// the solvers' many small matrices come from the heap. jemalloc can keep the heap on huge pages.
// Without jemalloc this file has no effect.

#include <cstdlib>

extern "C" {
/// One heap for all threads and sizes, with several locks.
const char* malloc_conf =
    "thp:always,metadata_thp:always,narenas:1,bin_shards:1-16384:8,oversize_threshold:0";
}

namespace {

/// The heap grows in ever larger steps, which from 8 MB on are whole huge pages.
[[gnu::constructor]] void skip_small_steps() {
  void* volatile untouched = std::malloc(std::size_t{7} << 20);
  std::free(untouched);
}

}  // namespace
