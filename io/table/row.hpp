#pragma once

// A JSON object as a row of a table, with a column for each dotted path.

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace qibem {

struct Cell {
  std::string column;
  std::string text;  ///< on one line; empty if there is no value
};
using Row = std::vector<Cell>;
using Rows = std::span<const Row>;

/// Empty if the row lacks the column.
std::string_view text_in(const Row& row, std::string_view column);
std::optional<double> number_in(const Row& row, std::string_view column);

/// Every column once, in an order that suits all the rows.
std::vector<std::string> columns_of(Rows rows);
/// The row's text for each of these columns.
std::vector<std::string> texts_under(std::span<const std::string> columns, const Row& row);

/// "did you mean ...? Else give one of ...", from the columns that hold numbers.
std::string column_choices(std::string_view asked, Rows rows);

/// How paths name the entries of a list: fluxes.core.value or fluxes.0.value. Entries without names
/// of their own always go by index.
enum class Entries { by_name, by_index };

/// A cell for each number, text and truth value.
Row flattened(const nlohmann::ordered_json& object, Entries entries = Entries::by_name);

/// The inverse, as far as the row tells: it has no nulls, and a name may look like a number or a
/// path.
nlohmann::ordered_json nested(const Row& row);

/// The value that a cell stands for, however a spreadsheet has spelt it.
nlohmann::ordered_json cell_value(std::string_view text);

}  // namespace qibem
