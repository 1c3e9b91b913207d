#pragma once

#include <string>

namespace qibem {

/// The BLAS that was loaded, which the system chooses at run time.
struct Blas {
  enum class Kind { openblas_serial, openblas_pthreads, openblas_openmp, reference, other };
  Kind kind = Kind::other;
  std::string name;    ///< its version and options, or its file
  std::string kernel;  ///< the processor that OpenBLAS has chosen its kernels for
};

const Blas& loaded_blas();

/// OpenBLAS built on pthreads ignores OpenMP's settings and has its own, for the whole process.
void set_openblas_threads(int threads);

/// OpenBLAS maps a buffer of this size for each of its threads and for each caller, and keeps it.
/// If the system refuses one, version 0.3.21 tries again for ever.
inline constexpr double openblas_buffer_bytes = 129 << 20;
/// The address space that must be left beside the buffers.
inline constexpr double least_working_bytes = 30e6;

/// The address space that BLAS has yet to map before this many threads can use it.
double blas_buffer_bytes(int threads);

/// If the address space is limited, maps those buffers now, or throws an InputError. Whatever runs
/// out of room later is then something that can say so.
void reserve_blas_buffers(int threads);

}  // namespace qibem
