#pragma once

// Settings outside the program that cost a large factor. Each function gives the cause and its
// cure, or an empty string.

#include <string>
#include <string_view>

#include "parallel/runtime/blas.hpp"

namespace qibem {

/// The kernel's choices for transparent huge pages, with the one in force in brackets.
std::string huge_page_setting();

std::string memory_slowdown(std::string_view huge_page_setting);

/// `simd_target` is the best of simd_targets().
std::string blas_slowdown(const Blas& blas, std::string_view simd_target, int threads);

}  // namespace qibem
