#pragma once

// Libraries read the environment while they are loaded, and act on it before main():
//
// - OMP_PROC_BIND and its kin pin the first thread to one core, which is the same for every rank
//   that shares a node, and all later threads inherit that.
// - OpenBLAS maps a buffer for each core of the node, and never returns if `ulimit -v` refuses one.
// - UCX, which many an MPI brings along, spends 0.4 s on hooks that only a launched run needs.
//
// A program therefore looks first, and starts again in a harmless environment if it has to.

namespace qibem {

/// Returns at once if the environment is harmless. The C and C++ libraries have not started yet.
void restart_if_needed(int count, char** arguments, char** environment);

}  // namespace qibem

/// For the source that holds main(): the loader calls this section before any library's start.
// NOLINTBEGIN(bugprone-macro-parentheses): a declaration
#define QIBEM_RESTART_IF_NEEDED                                              \
  [[gnu::used, gnu::section(".preinit_array")]] static auto* qibem_restart = \
      &qibem::restart_if_needed
// NOLINTEND(bugprone-macro-parentheses)
