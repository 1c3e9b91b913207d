#pragma once

// What `inspect` says about curves and about the files that they come from.

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "core/section/survey.hpp"
#include "io/geometry/drawing.hpp"

namespace qibem {

/// length, closed_curves, open_curves, box, widest_join, the curves, junctions and regions, and
/// the findings.
nlohmann::ordered_json to_json(const Survey& survey);
/// Without the defects, which are warnings or errors.
std::string survey_summary(const Survey& survey);

/// format, units, layers, skipped, notes and warnings.
nlohmann::ordered_json to_json(const Drawing& drawing);
std::string drawing_summary(const Drawing& drawing);

}  // namespace qibem
