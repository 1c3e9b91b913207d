#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/line/transmission_line.hpp"

namespace qibem {

/// The fields of docs/lines.md.
nlohmann::ordered_json to_json(const TransmissionLine& line);

/// The inverse, for an object that has a report's fields too. It ignores derived ones.
TransmissionLine line_from_json(const nlohmann::ordered_json& json);

}  // namespace qibem
