#include <doctest/doctest.h>

#include <map>

#include "core/base/errors.hpp"
#include "parallel/distributed/block_cyclic.hpp"
#include "parallel/distributed/job_plan.hpp"
#include "parallel/distributed/launch.hpp"

namespace qibem {
namespace {

using doctest::Contains;

TEST_CASE("block-cyclic parts tile the indices, as ScaLAPACK numbers them") {
  for (const int ranks : {1, 2, 3, 4, 6, 7, 12}) {
    for (const Index order : {1, 31, 32, 33, 500, 4097}) {
      Index entries = 0;
      for (int rank = 0; rank < ranks; ++rank) {
        const BlockCyclic layout(order, ranks, rank);
        CHECK(layout.entries() <= BlockCyclic(order, ranks, 0).entries());
        entries += layout.rows.size() * layout.cols.size();
        const CyclicAxis& axis = layout.cols;
        for (Index k = 0; k < axis.blocks(); ++k) {
          const Index last = axis.global(k).end - 1;
          CHECK(last / axis.block % axis.processes == axis.process);
          CHECK(axis.local(k).end - 1 ==
                last / (axis.block * axis.processes) * axis.block + last % axis.block);
        }
      }
      CHECK(entries == order * order);
    }
  }
}

TEST_CASE("large matrices keep their share of memory and ScaLAPACK's 32-bit limit") {
  CHECK(distributed_bytes(1e6, 1024) == doctest::Approx(8e12 / 1024).epsilon(0.06));
  CHECK(fewest_ranks(65000, 2) == 2);
  CHECK(fewest_ranks(65536, 2) == 3);
  CHECK(fewest_ranks(1'000'000, 2) > 1e12 / BlockCyclic::most_entries);
}

TEST_CASE("the launcher is known from the environment") {
  using Kind = Launch::Kind;
  using Variables = std::map<std::string, std::string>;
  const auto launch = [](const Variables& set, MpiLibrary library = MpiLibrary::open_mpi) {
    return detect_launch(
        [&](const char* name) { return set.contains(name) ? set.at(name).c_str() : nullptr; },
        library);
  };
  const Variables mpirun{{"OMPI_COMM_WORLD_SIZE", "4"}, {"OMPI_COMM_WORLD_RANK", "2"}};
  const Variables hydra{{"PMI_SIZE", "4"}, {"PMI_RANK", "1"}};
  Variables srun{{"SLURM_STEP_NUM_TASKS", "4"}, {"SLURM_PROCID", "3"}};
  CHECK(launch({}).kind == Kind::alone);
  CHECK(launch({{"SLURM_NTASKS", "4"}, {"SLURM_PROCID", "0"}}).kind == Kind::alone);
  CHECK(launch({{"OMPI_COMM_WORLD_SIZE", "1"}, {"PMIX_RANK", "0"}}).kind == Kind::one_rank);
  CHECK(launch(mpirun).kind == Kind::ranks);
  CHECK(launch(mpirun).index == 2);
  CHECK(launch(mpirun, MpiLibrary::none).warning.find("built without MPI") != std::string::npos);
  CHECK(launch(hydra).kind == Kind::copies);
  CHECK(launch(hydra, MpiLibrary::other).kind == Kind::ranks);
  CHECK(launch(srun).kind == Kind::copies);
  CHECK(launch(srun).index == 3);
  srun.emplace("PMIX_RANK", "3");
  CHECK(launch(srun).kind == Kind::ranks);
  srun.emplace("QIBEM_MPI", "0");
  CHECK(launch(srun).kind == Kind::alone);

  Variables pmi2 = hydra;
  pmi2.emplace("QIBEM_MPI", "1");
  CHECK(launch(pmi2).kind == Kind::ranks);
  CHECK(launch({{"QIBEM_MPI", "1"}}).kind == Kind::ranks);
  CHECK(size_mismatch(launch(pmi2), 4).empty());
  CHECK(size_mismatch(launch(pmi2), 1).find("started 4") != std::string::npos);
  CHECK(!size_mismatch(launch({{"PMIX_RANK", "1"}}), 1).empty());

  Variables two_commands = mpirun;
  CHECK(!launch(two_commands).first_of_command);
  two_commands.emplace("OMPI_FIRST_RANKS", "0 2");
  CHECK(launch(two_commands).first_of_command);
}

TEST_CASE("ranks leave a problem to one process only where that is far cheaper") {
  DenseBackend ranks = local_backend();
  ranks.ranks = 4;
  ranks.available_bytes = [] { return 1e15; };
  ranks.available_alone = [] { return 1e10; };
  Numerics problem;
  const auto start = [&](double n) {
    require_memory(problem, size_up(problem, {n, n}, ranks), ranks);
  };
  CHECK_NOTHROW(start(3000));
  CHECK_THROWS_WITH_AS(start(2e5), Contains("cost model"), BetterAlone);
  CHECK_NOTHROW(start(1e7));  // which one process could not hold
  ranks.available_bytes = [] { return 1e6; };
  CHECK_THROWS_WITH_AS(start(3000), Contains("not available"), BetterAlone);
  problem.solver.method = Method::dense;
  CHECK_THROWS_WITH_AS(start(3000), Contains("on each rank"), InputError);
}

TEST_CASE("ranks share out the cores of a node, and waste gets a warning") {
  const auto first_of = [](std::vector<CoreSet> node, int launcher_cores = 0) {
    Placement placement = place(node[0], node);
    placement.launcher_cores = launcher_cores;
    return placement;
  };
  const auto says = [](const Placement& placement, int threads, const char* words) {
    return placement_warning(placement, threads).find(words) != std::string::npos;
  };
  const Placement unpinned = first_of({0x3F, 0x3F, 0x3F});
  CHECK(unpinned.threads() == 2);
  CHECK(placement_warning(unpinned, 2).empty());
  CHECK(says(unpinned, 3, "oversubscribed"));
  const Placement sockets = first_of({0x0F, 0xF0, 0x0F, 0xF0}, 8);
  CHECK(sockets.threads() == 2);
  CHECK(placement_warning(sockets, 2).empty());
  const Placement pinned = first_of({1, 2}, 16);
  CHECK(pinned.threads() == 1);
  CHECK(says(pinned, 8, "pinned to one core"));
  CHECK(says(pinned, 1, "2 of a node's 16 cores"));
  CHECK(says(first_of({3, 3, 3, 3}), 1, "oversubscribed"));
}

TEST_CASE("a job gets the fewest nodes that hold its matrix") {
  const auto dense = [](double n) {
    return Workload{[n](const DenseBackend& backend) {
      return Forecast{
          .largest = {n, n}, .memory_bytes = backend.bytes(n, true), .dense_orders = {n}};
    }};
  };
  JobRequest request{.node_cores = 64, .node_memory = 256e9};
  const JobPlan small = plan_job(dense(1000), request);
  CHECK(small.allocation.ranks() == 1);
  CHECK(small.allocation.cpus_per_task == 1);
  CHECK(small.node_bytes < 1e9);
  CHECK(plan_job(dense(2e5), request).allocation.cpus_per_task == 64);

  const JobPlan large = plan_job(dense(1e6), request);
  const Allocation& got = large.allocation;
  CHECK(got.nodes * large.node_bytes > 8e12);
  CHECK(got.nodes < 1.4 * 8e12 / 256e9);
  CHECK(large.node_bytes < 256e9);
  CHECK(got.tasks_per_node * got.cpus_per_task <= 64);
  CHECK(fewest_ranks(1'000'000, got.ranks()) == got.ranks());
  CHECK(large.limit_seconds > large.model_seconds);

  Workload streamed = dense(1e6);
  streamed.holds_matrix = streamed.factorises = false;
  CHECK(plan_job(streamed, request).allocation.ranks() == 1);
  CHECK_THROWS_WITH_AS(plan_job(dense(1e12), request), Contains("fewer unknowns"), InputError);
  request.nodes = 256;
  CHECK(plan_job(dense(1e6), request).model_seconds < large.model_seconds / 3);
  request.nodes = 2;
  CHECK_THROWS_WITH_AS(plan_job(dense(1e6), request),
                       Contains(("--nodes " + std::to_string(got.nodes)).c_str()), InputError);
}

}  // namespace
}  // namespace qibem
