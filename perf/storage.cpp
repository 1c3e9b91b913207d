// Benchmarks of memory, of files, and of matrices spread over ranks.

#include <fmt/format.h>

#include "parallel/runtime/threads.hpp"
#include "perf/baselines.hpp"
#include "perf/benchmarks.hpp"
#include "perf/discrete.hpp"
#include "perf/problems.hpp"

namespace qibem::perf {
namespace {

#ifdef QIBEM_MPIEXEC
constexpr std::string_view mpiexec = QIBEM_MPIEXEC;
#else
constexpr std::string_view mpiexec;
#endif

double matrix_bytes(Index order) { return 8 * std::pow(static_cast<double>(order), 2); }

}  // namespace

void streaming(Bench& bench) {
  const Index n = bench.size(18432, 384);
  const Words assemble{"assemble", bench.problem(s_curve(n)), "-o", "system.h5"};
  double peak = 0;
  const auto ours = [&] {
    const Run run = bench.qibem(assemble);
    std::filesystem::remove(bench.folder() / "system.h5");
    peak = std::max(peak, run.peak_bytes);
    return run.seconds;
  };
  const std::vector<double> seconds =
      bench.least(3, {ours, [&] { return plain_file_write(bench.folder() / "plain", 8 * n * n); }});
  const Error error = entry_error(Discrete(s_curve(n)));
  bench.add({fmt::format("assemble -o, N = {}, over a plain write of the file", n), seconds[0],
             seconds[1], at_most(1.3), error});
  bench.add({"assemble -o, peak memory", peak, 1e9, at_most(1), error, "B"});
}

void ranks(Bench& bench) {
  if (mpiexec.empty()) return fmt::print("This build has no MPI.\n");
  const Index n = bench.size(16384, 512);
  const Words solve{test::qibem_program, "solve", bench.problem(kite(n) + dense), "--json"};
  const Words two_ranks = Words{std::string(mpiexec), "-n", "2"} + solve + Words{"--threads", "1"};
  // One process would take single precision, which the ranks do not.
  const ThreadLimit two(2);
  Run spread;
  const std::vector<double> seconds =
      bench.least(2, {[&] { return (spread = bench.run(two_ranks, test::on_loopback)).seconds; },
                      [&] { return bare_cholesky(n); }});
  bench.add({fmt::format("Two ranks of one thread over dpotrf on two threads, N = {}", n),
             seconds[0], seconds[1], at_most(1.25), density_error(spread)});
  // The launcher reports the largest peak among its children.
  bench.add({"A rank's peak memory over 1.2 x 8 N^2 / 2 + 200 MB", spread.peak_bytes,
             0.6 * matrix_bytes(n) + 200e6, at_most(1), density_error(spread), "B"});
}

void largest_dense(Bench& bench) {
  const Index n = bench.size(65536, 512);
  const Run run = bench.qibem({"solve", bench.problem(kite(n) + dense), "--no-output"});
  bench.add({fmt::format("Peak memory of a dense solve over 4 N^2, N = {}", n), run.peak_bytes,
             matrix_bytes(n) / 2, at_most(0.55), density_error(run), "B"});
  bench.add({"Its time over its factorisation's",
             run.seconds,
             run.at("/seconds/factorise"),
             {},
             density_error(run)});
}

}  // namespace qibem::perf
