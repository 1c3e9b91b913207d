#pragma once

#include "core/base/executor.hpp"
#include "core/field/solution.hpp"
#include "io/plot/sheet.hpp"

namespace qibem {

/// The potential in bands of the viridis colour map between equipotentials at round values, with a
/// colour bar. The solution must outlive the figure.
Figure potential_figure(const Solution& solution, const Executor& executor,
                        const std::string& title, const std::optional<Box>& window = {});

}  // namespace qibem
