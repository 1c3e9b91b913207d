#include "parallel/runtime/blas.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <mutex>
#include <vector>

#include "core/base/errors.hpp"
#include "parallel/runtime/memory.hpp"

namespace qibem {
namespace {

template <class Type>
Type* symbol(const char* name) {
  return reinterpret_cast<Type*>(dlsym(RTLD_DEFAULT, name));
}

Blas identify() {
  // The library that provides dgemm is the BLAS, whichever others LAPACK has brought along.
  Dl_info provider{};
  if (dladdr(dlsym(RTLD_DEFAULT, "dgemm_"), &provider) == 0)
    return {Blas::Kind::other, "a static BLAS", ""};
  std::error_code unreadable;
  const std::string file = std::filesystem::weakly_canonical(provider.dli_fname, unreadable);
  // Netlib's own is installed as lib/blas/libblas.so.3.x.y, or without the folder.
  if (file.find("/libblas.so.3.") != std::string::npos) return {Blas::Kind::reference, file, ""};
  auto* const threading = symbol<int()>("openblas_get_parallel");
  auto* const configuration = symbol<char*()>("openblas_get_config");
  auto* const kernel = symbol<char*()>("openblas_get_corename");
  if (threading == nullptr || configuration == nullptr || kernel == nullptr) {
    return {Blas::Kind::other, file, ""};
  }
  constexpr std::array kinds{Blas::Kind::openblas_serial, Blas::Kind::openblas_pthreads,
                             Blas::Kind::openblas_openmp};
  return {kinds.at(threading()), configuration(), kernel()};
}

/// The buffers that OpenBLAS's own threads hold at present.
int buffers_held() {
  static auto* const threads = symbol<int()>("openblas_get_num_threads");
  if (threads == nullptr) return 0;
  return threads() - (loaded_blas().kind == Blas::Kind::openblas_openmp ? 0 : 1);
}

/// The buffers that may be in use at once: those of OpenBLAS's threads, and one for each task.
int buffers_for(int threads) {
  constexpr int table_size = 128;  // in Debian's build, which complains of more
  const Blas::Kind kind = loaded_blas().kind;
  if (kind == Blas::Kind::openblas_serial) return 1;
  if (kind == Blas::Kind::reference || kind == Blas::Kind::other) return 0;
  return std::min(table_size, std::max(threads, buffers_held()) + threads);
}

std::atomic<int> buffers_mapped = 0;  ///< by reserve_blas_buffers(), the held ones included

}  // namespace

const Blas& loaded_blas() {
  static const Blas blas = identify();
  return blas;
}

void set_openblas_threads(int threads) {
  static auto* const set = symbol<void(int)>("openblas_set_num_threads");
  if (loaded_blas().kind == Blas::Kind::openblas_pthreads && set != nullptr) set(threads);
  // Recent builds on OpenMP never take more threads than OMP_NUM_THREADS gave at their start.
  static auto* const ceiling = symbol<int>("blas_omp_number_max");
  if (ceiling != nullptr && *ceiling < threads) *ceiling = threads;
}

double blas_buffer_bytes(int threads) {
  return openblas_buffer_bytes *
         std::max(0, buffers_for(threads) - std::max(buffers_held(), buffers_mapped.load()));
}

void reserve_blas_buffers(int threads) {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const double left = address_space_left();
  const double bytes = blas_buffer_bytes(threads);
  if (std::isinf(left) || bytes == 0) return;
  if (bytes + least_working_bytes > left) {
    throw InputError(
        fmt::format("the limit on address space (ulimit -v or -d) leaves {}, but the buffers of "
                    "OpenBLAS and the least work need {}; raise the limit by {} or more",
                    format_bytes(left), format_bytes(bytes + least_working_bytes),
                    format_bytes(bytes + 100e6 - left)));
  }
  auto* const take = symbol<void*(int)>("blas_memory_alloc");
  auto* const give_back = symbol<void(void*)>("blas_memory_free");
  if (take == nullptr || give_back == nullptr) return;
  std::vector<void*> buffers(buffers_for(threads) - buffers_held());
  for (void*& buffer : buffers) buffer = take(0);
  std::ranges::for_each(buffers, give_back);
  buffers_mapped = buffers_for(threads);
}

}  // namespace qibem
