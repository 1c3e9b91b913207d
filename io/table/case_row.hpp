#pragma once

// One case of a sweep as a row. The row alone tells where it comes from and gives the case's JSON
// back, so a table can be sorted, cut and copied, and still be resumed.

#include "io/table/row.hpp"

namespace qibem {

/// The field, and the column, with the message of a case that failed or missed its accuracy.
inline constexpr const char* failure_key = "failure";
/// The last column: the origin, a checksum, and a JSON patch with what nested() cannot restore.
inline constexpr const char* record_column = "qibem_sweep";

struct Origin {
  std::string command;
  std::vector<std::string> swept;  ///< the parameters; the last varies fastest
  std::string fingerprint;         ///< of the problem and the command's options
};

/// A short hash that spreadsheets leave alone.
std::string fingerprint_of(std::string_view bytes);

/// The object's fields with the engineer's figures first, and the solver's bookkeeping last.
Row ranked_fields(const nlohmann::ordered_json& object);

/// The swept parameters under their own names, and then the ranked fields. A field that has the
/// name of a swept parameter becomes result.NAME.
Row case_row(const nlohmann::ordered_json& object, const Origin& origin);

/// Nothing if the row has no record.
std::optional<Origin> origin_of(const Row& row);

/// The object that the row was made from, or nothing if a value has been changed since.
std::optional<nlohmann::ordered_json> case_in(const Row& row);

/// Such as "w = 0.5, er = 4".
std::string case_label(const Row& row, std::span<const std::string> parameters);

}  // namespace qibem
