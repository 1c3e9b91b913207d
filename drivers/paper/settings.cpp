#include "drivers/paper/settings.hpp"

#include "core/quasi_interpolation/quasi_interpolant.hpp"

namespace qibem::paper {

QiSettings choose_qi(Procedure procedure, int d, int nodes, const Settings& settings) {
  const int p = procedure == Procedure::qi1 ? d : settings.qi_degree;
  const int multiple = procedure == Procedure::qi1 ? qi1_step(d) : 1;
  const Index steps = round_up(std::max(nodes, difference_width(p)) - 1, multiple);
  return {procedure, p, static_cast<int>(steps) + 1};
}

std::vector<Index> element_counts(Index coarsest, Index levels, const Settings& settings) {
  const Range range = settings.levels.value_or(Range{0, levels});
  std::vector<Index> counts;
  for (Index level = range.begin; level < range.end; ++level) counts.push_back(coarsest << level);
  return counts;
}

}  // namespace qibem::paper
