#pragma once

// Tables of points as spreadsheets, scripts and people write them.

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/index.hpp"
#include "core/base/point.hpp"

namespace qibem {

struct PointRow {
  Point point;
  Index line = 0;
  int cells = 2;
  bool after_gap = false;  ///< an empty row comes before it
};

struct PointTable {
  std::vector<PointRow> rows;  ///< at least one
  bool named_columns = false;  ///< a header says which columns are x and y
  Index remark_line = 0;       ///< where the remarks below the table start, if there are any
};

/// The columns that a header names x and y, or else the first two that hold numbers. Titles,
/// comments, empty rows and remarks below the table are passed over; a row that looks like data and
/// does not read, or a table that reads in two ways, is an InputError that starts with `name` and
/// the line.
PointTable parse_point_table(std::string_view text, std::string_view name);

/// The same for a file in any encoding.
PointTable read_point_table(const std::filesystem::path& path);

}  // namespace qibem
