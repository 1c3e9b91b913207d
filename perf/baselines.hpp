#pragma once

// What the machine can do at best, in seconds.

#include <filesystem>

#include "core/base/index.hpp"

namespace qibem::perf {

/// One write of this many doubles to fresh huge pages, on all threads. Freeing them is not timed.
double fresh_write(Index doubles);

/// LAPACK's dpotrf alone, on all threads, on memory that is already touched.
double bare_cholesky(Index order);
/// The same for dgetrf.
double bare_lu(Index order);

/// Writing this many bytes to a new file and syncing it.
double plain_file_write(const std::filesystem::path& path, Index bytes);

}  // namespace qibem::perf
