#include "parallel/solvers/system_cost.hpp"

namespace qibem {
namespace {

/// The seconds below are fitted on a slow core, and a fast one takes a third of them. This share
/// keeps the forecast within three times of both.
constexpr double pace = 0.8;

/// Those beyond the neighbours of a uniform mesh, which come from tables.
double irregular_pairs(const SystemCounts& system) {
  return std::max(0.0, system.close_pairs - 12 * system.panels);
}

}  // namespace

SystemCounts least_counts(SystemSize size) {
  return {size, Census{64, 0.2, 82, 45, 7e4}.times((size.plain ? 1 : 4) * size.unknowns),
          size.elements};
}

SystemBytes system_bytes(const SystemCounts& system) {
  const auto [unknowns, elements, loads, plain] = system.size;
  // The near blocks are copied once for the preconditioner, and the allocator rounds them up.
  const auto held = [](const Census& census) {
    return 17 * census.near_entries + 11 * census.factor_entries + 3 * census.sweep_entries;
  };
  const double crowding =
      (plain ? 1 : 0.55) * (held(system.census) - held(least_counts(system.size).census));
  const double estimate =
      system.panels * (3000 + 850 * std::min<double>(loads, columns_a_pass)) * (plain ? 1 : 5);
  return {system.panels * (200 + 32 * system.nodes) + 100 * std::min(irregular_pairs(system), 1e6) +
              (plain ? 0 : 4e7),
          (36 * unknowns + 32 * loads) * loads, (plain ? 1750 : 4600) * unknowns + crowding,
          crowding, system.estimated ? estimate : 0};
}

double core_seconds(const SystemCounts& system, Method solver) {
  const auto [unknowns, elements, loads, plain] = system.size;
  const Census& census = system.census;
  const double passes = std::ceil((loads + 1) / columns_a_pass);
  const double nodes_an_unknown = system.nodes * system.panels / unknowns;
  const double near_blocks = census.near_entries * (3e-8 + 4e-9 * std::pow(nodes_an_unknown, 2)) +
                             irregular_pairs(system) * (1e-6 + 6e-9 * std::pow(system.nodes, 4));
  const double estimate =
      system.estimated ? passes * (1.3e-4 * system.panels +
                                   (plain ? 8e-7 : 1.3e-6) * system.nodes * system.close_pairs)
                       : 0;
  const double common = 8e-6 * unknowns + near_blocks + estimate;
  // A dense solve checks its residual by a fresh product.
  if (solver == Method::dense) return pace * (common + near_blocks / 2 + 5e-6 * unknowns * loads);
  const double preconditioner =
      5e-6 * unknowns + 2.5e-11 * census.sweep_flops + 2.5e-7 * census.sweep_entries;
  const double iterations =
      7e-6 * unknowns * passes + 8e-7 * census.far_pairs * loads +
      5e-9 * (census.near_entries + census.factor_entries) * (loads + 4 * passes);
  return pace * (common + preconditioner + (plain ? 1 : 2) * iterations);
}

}  // namespace qibem
