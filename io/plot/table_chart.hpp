#pragma once

#include "io/plot/chart.hpp"
#include "io/table/case_row.hpp"

namespace qibem {

/// A column against the last parameter that varies, with a curve for each combination of the
/// others. A case without the figure leaves a gap.
Chart table_chart(Rows rows, const Origin& origin, const std::string& column);

}  // namespace qibem
