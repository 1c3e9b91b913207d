#pragma once

#include "core/base/executor.hpp"
#include "core/equation/report.hpp"
#include "core/field/solution.hpp"
#include "io/plot/sheet.hpp"

namespace qibem {

// A figure refers to its solution, which must outlive it.

/// |grad u| in bands of colour. The scale leaves out narrow peaks, as at corners, and is
/// logarithmic if most of the view would otherwise have one colour. The usual title says if peaks
/// are cut off. A ring marks the peak.
Figure strength_figure(const Solution& solution, const std::optional<PeakField>& peak,
                       const Executor& executor, const std::optional<std::string>& title,
                       const std::optional<Box>& window = {});

/// Field lines over the materials, with equal fluxes between them.
Figure lines_figure(const Solution& solution, const Executor& executor, const std::string& title,
                    const std::optional<Box>& window = {});

}  // namespace qibem
