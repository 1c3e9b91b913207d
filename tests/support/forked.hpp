#pragma once

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <functional>

#include "core/base/errors.hpp"

namespace qibem::test {

inline constexpr int run_error_status = 11;
inline bool in_forked_copy = false;

/// Runs the body in a copy of this process, which then exits as a program does, through its exit
/// handlers. Returns what the body returned, run_error_status, or 128 plus a signal.
inline int forked(const std::function<int()>& body) {
  std::fflush(nullptr);
  const pid_t child = ::fork();
  if (child == 0) {
    in_forked_copy = true;
    [&]() noexcept {
      int status = run_error_status;
      try {
        status = body();
      } catch (const RunError&) {
      }
      std::exit(status);
    }();
  }
  int status = 0;
  ::waitpid(child, &status, 0);
  return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

inline void limit_file_size(rlim_t bytes) {
  const rlimit limit{bytes, bytes};
  ::setrlimit(RLIMIT_FSIZE, &limit);
}

}  // namespace qibem::test
