#include "io/table/case_row.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "io/hdf5/checksum.hpp"
#include "io/text/csv.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t fingerprint_digits = 12;
constexpr std::string_view parameter_prefix = "parameters.";
constexpr std::string_view clash_prefix = "result.";

int rank_of(const Cell& cell) {
  const std::string_view key = std::string_view(cell.column).substr(0, cell.column.find('.'));
  if (key.ends_with("_ohm") || key == "effective_permittivity") return 0;
  if (is_one_of(key, "conductors driven signals reference permittivity coefficient constant"))
    return 2;
  if (key == "parameters") return 3;
  if (is_one_of(key, "estimate uncertainty error error_parametric")) return 4;
  if (is_one_of(key,
                "accuracy condition degree dofs domain elements iterations level potential_scale "
                "ranks refinements residual scheme seconds shortfall solver threads uniform")) {
    return 5;
  }
  return key == failure_key ? 6 : 1;
}

struct Record {
  Origin origin;
  std::string_view checksum;
  std::string_view patch;
};

std::optional<Record> record_of(const Row& row) {
  std::string_view rest = text_in(row, record_column);
  Record record;
  record.origin.command = take_until(rest, ' ');
  for (std::string_view names = take_until(rest, ' '); !names.empty();)
    record.origin.swept.emplace_back(take_until(names, '+'));
  record.origin.fingerprint = take_until(rest, ' ');
  record.checksum = take_until(rest, ' ');
  record.patch = rest;
  if (record.checksum.size() != fingerprint_digits || record.origin.swept.empty()) return {};
  return record;
}

/// The fields under their paths in the object.
Row fields_of(const Row& row, const Origin& origin) {
  Row fields;
  for (Cell cell : row) {
    if (cell.text.empty() || cell.column == record_column) continue;
    if (std::ranges::count(origin.swept, cell.column) > 0) {
      cell.column.insert(0, parameter_prefix);
    } else if (cell.column.starts_with(clash_prefix)) {
      cell.column.erase(0, clash_prefix.size());
    }
    fields.push_back(std::move(cell));
  }
  return fields;
}

std::string checksum_of(const Row& fields, std::string_view patch) {
  std::string all(patch);
  for (const Cell& cell : fields) all += cell.column + '=' + cell_value(cell.text).dump() + '\n';
  return fingerprint_of(all);
}

}  // namespace

std::string fingerprint_of(std::string_view bytes) {
  return fmt::format("{:016x}", hdf5::digest(std::as_bytes(std::span(bytes))))
      .substr(0, fingerprint_digits);
}

Row ranked_fields(const Json& object) {
  std::array<Row, 7> ranks;
  for (Cell& cell : flattened(object)) ranks.at(rank_of(cell)).push_back(std::move(cell));
  Row row;
  for (Row& rank : ranks) std::ranges::move(rank, std::back_inserter(row));
  return row;
}

Row case_row(const Json& object, const Origin& origin) {
  Row row(origin.swept.size());
  for (Cell& cell : ranked_fields(object)) {
    const bool is_parameter = cell.column.starts_with(parameter_prefix);
    const std::string name = cell.column.substr(is_parameter ? parameter_prefix.size() : 0);
    const auto swept = std::ranges::find(origin.swept, name);
    if (swept != origin.swept.end() && is_parameter) {
      row[swept - origin.swept.begin()] = {name, cell.text};
      continue;
    }
    if (swept != origin.swept.end()) cell.column.insert(0, clash_prefix);
    row.push_back(std::move(cell));
  }
  if (!object.contains(failure_key)) row.push_back({failure_key, ""});
  const Row fields = fields_of(row, origin);
  const Json changes = Json::diff(nested(fields), object);
  const std::string patch = changes.empty() ? "" : changes.dump(-1, ' ', true);
  row.push_back(
      {record_column, fmt::format("{} {} {} {}{}{}", origin.command, fmt::join(origin.swept, "+"),
                                  origin.fingerprint, checksum_of(fields, patch),
                                  patch.empty() ? "" : " ", patch)});
  return row;
}

std::optional<Origin> origin_of(const Row& row) {
  const std::optional<Record> record = record_of(row);
  return record ? std::optional(record->origin) : std::nullopt;
}

std::optional<Json> case_in(const Row& row) {
  const std::optional<Record> record = record_of(row);
  if (!record) return std::nullopt;
  const Row fields = fields_of(row, record->origin);
  if (checksum_of(fields, record->patch) != record->checksum) return std::nullopt;
  const Json object = nested(fields);
  return std::optional<Json>(
      std::in_place, record->patch.empty() ? object : object.patch(Json::parse(record->patch)));
}

std::string case_label(const Row& row, std::span<const std::string> parameters) {
  std::string label;
  for (const std::string& name : parameters) {
    label += fmt::format("{}{} = {}", label.empty() ? "" : ", ", name,
                         csv_number(number_in(row, name).value_or(NAN)));
  }
  return label;
}

}  // namespace qibem
