#include "parallel/runtime/slowdowns.hpp"

#include <fmt/format.h>
#include <sys/prctl.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <fstream>

namespace qibem {
namespace {

/// The bits of the vectors in OpenBLAS's x86 kernels; 0 for a name that is not known here.
int kernel_bits(std::string kernel) {
  std::ranges::transform(kernel, kernel.begin(), [](unsigned char c) { return std::tolower(c); });
  if (kernel == "haswell" || kernel == "zen") return 256;
  constexpr std::array<std::string_view, 9> without_fma{"prescott",    "core2",   "penryn",
                                                        "dunnington",  "nehalem", "atom",
                                                        "sandybridge", "opteron", "barcelona"};
  return std::ranges::count(without_fma, kernel) > 0 ? 128 : 0;
}

}  // namespace

std::string huge_page_setting() {
  if (prctl(PR_GET_THP_DISABLE, 0, 0, 0, 0) == 1) return "[never] for this process";
  std::string line;
  std::getline(std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled"), line);
  return line;
}

std::string memory_slowdown(std::string_view huge_page_setting) {
  if (huge_page_setting.find("[never]") == std::string_view::npos) return "";
  return "transparent huge pages are switched off, which makes assembly several times slower; as "
         "root, run: echo madvise > /sys/kernel/mm/transparent_hugepage/enabled";
}

std::string blas_slowdown(const Blas& blas, std::string_view simd_target, int threads) {
  constexpr std::string_view install =
      "on Debian, install libopenblas-openmp-dev and choose it with update-alternatives; on RHEL, "
      "link libopenblaso";
  if (blas.kind == Blas::Kind::reference) {
    return fmt::format(
        "{} is the reference BLAS, which makes the factorisation ten or more times slower; {}",
        blas.name, install);
  }
  if (blas.kind == Blas::Kind::openblas_serial && threads > 1) {
    return fmt::format(
        "this is the serial build of OpenBLAS, so the factorisation runs on 1 of {} threads; {}",
        threads, install);
  }
  const int has = simd_target.starts_with("AVX3") ? 512 : simd_target == "AVX2" ? 256 : 0;
  const int uses = kernel_bits(blas.kernel);
  if (uses == 0 || uses >= has) return "";
  return fmt::format(
      "OpenBLAS runs its {} kernels on a processor with {}, which slows the factorisation; use a "
      "newer OpenBLAS, or try OPENBLAS_CORETYPE={} in the environment",
      blas.kernel, has == 512 ? "AVX-512" : "AVX2", has == 512 ? "SkylakeX" : "Haswell");
}

}  // namespace qibem
