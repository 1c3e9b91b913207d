#include "parallel/runtime/threads.hpp"

#include <omp.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <cmath>
#include <optional>

#include "parallel/runtime/blas.hpp"
#include "parallel/runtime/cgroup.hpp"

namespace qibem {
namespace {

/// The arena of the innermost ThreadLimit of this thread. An arena of its own lets the user ask
/// for more threads than there are cores.
thread_local tbb::task_arena* current_arena = nullptr;

/// Keeps this thread's BLAS calls from starting an OpenMP team.
class SingleThreadedBlas {
 public:
  SingleThreadedBlas() { omp_set_num_threads(1); }
  SingleThreadedBlas(const SingleThreadedBlas&) = delete;
  SingleThreadedBlas& operator=(const SingleThreadedBlas&) = delete;
  ~SingleThreadedBlas() { omp_set_num_threads(before_); }

 private:
  int before_ = omp_get_max_threads();
};

/// The same for OpenBLAS on pthreads, whose setting is the process's: while any loop runs.
class TaskPhase {
 public:
  TaskPhase() {
    if (loops_++ == 0) set_openblas_threads(1);
  }
  TaskPhase(const TaskPhase&) = delete;
  TaskPhase& operator=(const TaskPhase&) = delete;
  ~TaskPhase() {
    if (--loops_ == 0) set_openblas_threads(thread_count());
  }

 private:
  static inline std::atomic<int> loops_ = 0;
};

}  // namespace

int available_cores() {
  static const int cores = [] {
    const double allowed = tbb::info::default_concurrency();
    return static_cast<int>(std::max(1.0, std::min(allowed, std::ceil(cgroup_cores()))));
  }();
  return cores;
}

struct ThreadLimit::State {
  explicit State(int threads)
      : control(tbb::global_control::max_allowed_parallelism, threads), arena(threads) {}

  tbb::global_control control;
  tbb::task_arena arena;
  tbb::task_arena* outer_arena = current_arena;
  int outer_openmp = omp_get_max_threads();
};

ThreadLimit::ThreadLimit(int threads) : state_(std::make_unique<State>(threads)) {
  current_arena = &state_->arena;
  omp_set_num_threads(threads);
  set_openblas_threads(threads);
}

ThreadLimit::~ThreadLimit() {
  current_arena = state_->outer_arena;
  omp_set_num_threads(state_->outer_openmp);
  set_openblas_threads(state_->outer_openmp);
}

int thread_count() {
  return current_arena != nullptr ? current_arena->max_concurrency()
                                  : tbb::this_task_arena::max_concurrency();
}

void run_in_parallel(Index count, const std::function<void(Index)>& body) {
  if (count == 1) {
    const TaskPhase phase;
    const SingleThreadedBlas single;
    body(0);
    return;
  }
  const auto loop = [&] {
    tbb::parallel_for(tbb::blocked_range<Index>(0, count), [&](const tbb::blocked_range<Index>& r) {
      const SingleThreadedBlas single;
      for (Index i = r.begin(); i < r.end(); ++i) body(i);
    });
  };
  const TaskPhase phase;
  if (current_arena != nullptr) {
    current_arena->execute(loop);
  } else {
    loop();
  }
}

void run_blas_tasks(Index count, const std::function<void(Index)>& body) {
  if (loaded_blas().kind == Blas::Kind::openblas_serial) return run_serially(count, body);
  run_in_parallel(count, body);
}

}  // namespace qibem
