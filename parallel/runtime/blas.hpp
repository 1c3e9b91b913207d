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

}  // namespace qibem
