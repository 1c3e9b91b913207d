#include "parallel/runtime/blas.hpp"

#include <dlfcn.h>

#include <array>
#include <filesystem>

namespace qibem {
namespace {

template <class Function>
Function* symbol(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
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

}  // namespace

const Blas& loaded_blas() {
  static const Blas blas = identify();
  return blas;
}

void set_openblas_threads(int threads) {
  static auto* const set = symbol<void(int)>("openblas_set_num_threads");
  if (loaded_blas().kind == Blas::Kind::openblas_pthreads && set != nullptr) set(threads);
}

}  // namespace qibem
