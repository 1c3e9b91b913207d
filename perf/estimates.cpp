// The distribution of error over estimate, on seeded random sections.

#include <fmt/format.h>

#include "parallel/solvers/solvers.hpp"
#include "perf/benchmarks.hpp"
#include "tests/support/estimate_study.hpp"

namespace qibem::perf {

void error_estimates(Bench& bench) {
  const Resources resources = parallel_resources(local_backend(), {});
  const Index count = bench.size(1000, 2);
  std::map<std::string, std::vector<std::pair<double, Index>>> ratios;  // with their seeds
  Index short_of_accuracy = 0;
  Index false_alarms = 0;
  for (Index seed = 0; seed < count; ++seed) {
    const test::Findings findings = test::study_estimates(test::random_section(seed), resources);
    for (const auto& [quantity, ratio] : findings.ratios)
      ratios[quantity].emplace_back(ratio, seed);
    short_of_accuracy += findings.reached ? 0 : 1;
    false_alarms += findings.false_alarm ? 1 : 0;
  }
  Table table{
      fmt::format("The worst error over its estimate in each of {} sections, of which {} "
                  "stopped short of their accuracy and {} called a bounded field unbounded",
                  count, short_of_accuracy, false_alarms)};
  double worst = 0;
  for (auto& [quantity, found] : ratios) {
    std::ranges::sort(found);
    const auto percentile = [&all = found](std::size_t share) {
      return all[(all.size() - 1) * share / 100].first;
    };
    table.rows.push_back({{"quantity", quantity},
                          {"sections", found.size()},
                          {"median", percentile(50)},
                          {"90 %", percentile(90)},
                          {"99 %", percentile(99)},
                          {"greatest", found.back().first},
                          {"its seed", found.back().second}});
    worst = std::max(worst, found.back().first);
  }
  bench.add(std::move(table));
  bench.add({"The greatest error over its estimate",
             worst,
             1,
             at_most(3),
             {"over its estimate", worst, 3},
             ""});
}

}  // namespace qibem::perf
