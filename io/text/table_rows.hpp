#pragma once

// The rows and cells of a table in a text file, before any meaning is given to them.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/index.hpp"

namespace qibem {

struct TextRow {
  std::string_view text;  ///< of a comment: without its mark
  Index line = 0;
  bool after_gap = false;  ///< an empty row comes before it
};

struct TextRows {
  std::vector<TextRow> rows;      ///< neither empty nor comments
  std::vector<TextRow> comments;  ///< lines that start with #, %, ! or //
};

/// Replaces typographic minus signs, spaces and full-width digits by their ASCII forms.
std::string plain_punctuation(std::string_view text);

/// The views point into `text`.
TextRows split_rows(std::string_view text);

/// Fills `cells`, trimmed and without their quotes. The separator ' ' stands for any white space.
void split_cells(std::string_view row, char separator, std::vector<std::string_view>& cells);

/// As parse_number(), and with groups of thousands where they are plain: 1,234.5 or 1 234,5.
std::optional<double> cell_number(std::string_view cell);

/// The separator under which most of the rows hold two numbers.
char find_separator(std::span<const TextRow> rows);

}  // namespace qibem
