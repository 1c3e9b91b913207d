#pragma once

#include <string>
#include <vector>

#include "core/base/index.hpp"

namespace qibem {

using TextCells = std::vector<std::string>;

/// Lines with the cells in columns. Column k is aligned to the right if alignment[k] is 'r'; the
/// last letter serves all further columns.
std::string aligned_table(const std::vector<TextCells>& rows, std::string_view alignment);

/// A line of a summary: the label, and the text in a column that all such lines share.
std::string labelled_line(std::string_view label, std::string_view text);

/// Such as "1 thread" and "2 threads".
std::string counted(Index count, std::string_view noun);

/// A summary lists at most this many rows.
inline constexpr Index max_summary_rows = 12;

/// The line that closes a list of `count` items, or nothing if max_summary_rows shows them all.
std::string remainder_line(Index count);

}  // namespace qibem
