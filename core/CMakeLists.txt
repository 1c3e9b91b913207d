qibem_add_layer(qibem_core)
target_link_libraries(qibem_core PUBLIC fmt::fmt PRIVATE hwy::hwy qibem_lapack)
# The kernels keep vectors in arrays, which scalable vector types do not allow; ARM uses NEON.
target_compile_definitions(qibem_core PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Each of these includes itself once for every instruction set.
file(GLOB kernels CONFIGURE_DEPENDS simd/*.cpp)
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
