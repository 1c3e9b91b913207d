#pragma once

#include <functional>
#include <memory>

#include "core/base/executor.hpp"

namespace qibem {

/// The cores that this process may use: its affinity mask, limited by any cgroup quota.
int available_cores();

/// While it lives, oneTBB tasks and LAPACK use this many threads.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads);
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;
  ~ThreadLimit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

int thread_count();

/// The Executor on oneTBB tasks.
void run_in_parallel(Index count, const std::function<void(Index)>& body);

/// The Executor for bodies that call BLAS or LAPACK, each on its own thread alone. They take turns
/// under the serial build of OpenBLAS, whose concurrent calls give wrong products.
void run_blas_tasks(Index count, const std::function<void(Index)>& body);

}  // namespace qibem
