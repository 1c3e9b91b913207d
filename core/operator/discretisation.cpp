#include "core/operator/discretisation.hpp"

#include "core/operator/tile_factors.hpp"

namespace qibem {

std::vector<Bundle> Discretisation::bundles(Index elements) const {
  std::vector<Bundle> all;
  for (const Run& run : runs()) {
    for (const Range range : cut_run(run.unknowns, elements)) all.push_back({{range}});
  }
  return all;
}

}  // namespace qibem
