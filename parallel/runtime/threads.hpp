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

/// The Executor on oneTBB tasks. BLAS calls inside the body run on the calling thread alone.
void run_in_parallel(Index count, const std::function<void(Index)>& body);

}  // namespace qibem
