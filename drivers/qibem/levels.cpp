#include "drivers/qibem/levels.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "drivers/qibem/files.hpp"
#include "io/text/scan.hpp"

namespace qibem::cli {

Levels sweep_levels(const Arguments& arguments) {
  const std::string text = arguments.text("--levels").value_or("0:5");
  const auto ends = split_numbers(text, ':', 2);
  if (!ends || !is_whole(ends->at(0), 0, 1e9) || !is_whole(ends->at(1), 0, 1e9) ||
      ends->at(0) > ends->at(1)) {
    throw InputError(fmt::format("--levels {}: give FIRST:LAST, such as 0:5", excerpt(text)));
  }
  if (ends->at(1) > max_level) {
    throw InputError(fmt::format(
        "--levels {}: no memory holds that many elements; end at a lower level", excerpt(text)));
  }
  return {static_cast<int>(ends->at(0)), static_cast<int>(ends->at(1))};
}

/// Each level is a fixed mesh, and the stored text must be the same for every range of levels.
ProblemFile load_sweep_problem(const Arguments& arguments, Context& context) {
  std::vector<std::string> overrides = arguments.all("--set");
  overrides.insert(overrides.end(), {"mesh.level=", "mesh.accuracy="});
  ProblemFile file = load_problem(*arguments.text("PROBLEM"), overrides, context);
  file.problem.places["mesh.level"] = "--levels";
  return file;
}

}  // namespace qibem::cli
