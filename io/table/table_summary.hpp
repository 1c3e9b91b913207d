#pragma once

#include "io/table/case_row.hpp"

namespace qibem {

bool has_failed(const Row& row);

/// The few columns that an engineer looks at first.
std::vector<std::string> headline_columns(Rows rows);

/// The swept parameters and the headline figures, aligned. A long table is cut short.
std::string table_summary(Rows rows, const Origin& origin);

/// How many cases failed, and why the first did; empty if none did.
std::string failures_in(Rows rows, const Origin& origin);

}  // namespace qibem
