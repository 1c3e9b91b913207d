#include <doctest/doctest.h>

#include <cmath>

#include "parallel/runtime/cgroup.hpp"
#include "parallel/runtime/slowdowns.hpp"
#include "tests/support/process.hpp"

using namespace qibem;
using namespace qibem::test;

TEST_CASE("cgroup version 2: the tightest ancestor counts, and file cache is free") {
  const TemporaryFolder root;
  CHECK(std::isinf(cgroup_memory(root.path())));
  root.write("proc/self/cgroup", "0::/job/step\n");
  root.write("sys/fs/cgroup/job/memory.max", "1000\n");
  root.write("sys/fs/cgroup/job/memory.current", "700\n");
  root.write("sys/fs/cgroup/job/memory.stat", "anon 400\ninactive_file 200\nactive_file 100\n");
  root.write("sys/fs/cgroup/job/cpu.max", "150000 100000\n");
  root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
  root.write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  CHECK(cgroup_memory(root.path()) == 600);
  CHECK(cgroup_cores(root.path()) == 1.5);
}

TEST_CASE("memory.high counts, and a limit is divided only among the ranks under it") {
  const TemporaryFolder root;
  root.write("proc/self/cgroup", "0::/job/task_0\n");
  root.write("sys/fs/cgroup/job/memory.max", "max\n");
  root.write("sys/fs/cgroup/job/memory.high", "9000\n");
  const std::vector<std::string> others{"0::/job/task_1\n", "0::/job/task_2\n", "0::/other\n"};
  CHECK(cgroup_memory(root.path()) == 9000);
  CHECK(cgroup_memory(root.path(), others) == 3000);
  root.write("sys/fs/cgroup/job/task_0/memory.max", "2000\n");
  CHECK(cgroup_memory(root.path(), others) == 2000);
}

TEST_CASE("cgroup version 1") {
  const TemporaryFolder root;
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/job\n4:memory:/job\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "5000\n");
  root.write("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "1000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "300000\n");
  CHECK(cgroup_memory(root.path()) == 4000);
  CHECK(cgroup_cores(root.path()) == 3);
}

TEST_CASE("each outside slowdown is named with its cure, and a good set-up draws no word") {
  using enum Blas::Kind;
  CHECK(mentions(memory_slowdown("always madvise [never]"), "echo madvise"));
  CHECK(memory_slowdown("always [madvise] never").empty());
  CHECK(mentions(blas_slowdown({reference, "libblas", ""}, "AVX2", 1), "libopenblas-openmp-dev"));
  CHECK(mentions(blas_slowdown({openblas_serial, "", "Zen"}, "AVX2", 8), "1 of 8 threads"));
  CHECK(blas_slowdown({openblas_serial, "", "Zen"}, "AVX2", 1).empty());
  CHECK(mentions(blas_slowdown({openblas_openmp, "", "Haswell"}, "AVX3", 2), "=SkylakeX"));
  CHECK(mentions(blas_slowdown({openblas_pthreads, "", "Prescott"}, "AVX2", 2), "=Haswell"));
  CHECK(blas_slowdown({openblas_openmp, "", "SkylakeX"}, "AVX3", 2).empty());
  CHECK(blas_slowdown({openblas_openmp, "", "neoversen1"}, "NEON", 2).empty());
  CHECK(blas_slowdown({other, "libmkl_rt.so", ""}, "AVX3", 2).empty());
}
