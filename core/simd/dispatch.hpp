#pragma once

// Each kernel is compiled for several instruction sets, and the best that the processor has is
// chosen at run time.

#include <string>
#include <vector>

namespace qibem {

/// The compiled instruction sets that this processor runs, best first, such as "AVX3" and "AVX2".
std::vector<std::string> simd_targets();

/// Makes all kernels use one of simd_targets(), for tests and benchmarks. Not thread-safe.
void use_simd_target(const std::string& name);

}  // namespace qibem
