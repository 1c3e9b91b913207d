#include "io/table/table_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/report/digits.hpp"
#include "io/report/text_table.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

constexpr std::size_t most_headlines = 4;
constexpr std::size_t most_rows = 100;
/// Keeps the figures to about seven digits.
constexpr double least_error = 5e-8;

/// A star stands for any name.
bool matches(std::string_view column, std::string_view pattern) {
  if (pattern.find('*') == npos) return column == pattern;
  return column.starts_with(take_until(pattern, '*')) && column.ends_with(pattern);
}

/// The first of these kinds that the table has a figure of is the one that it is about.
constexpr std::array headline_kinds{
    "impedance_ohm differential_ohm common_ohm effective_permittivity attenuation_db_per_m "
    "differential_db_per_m frequencies.*.attenuation_db_per_m frequencies.*.differential_db_per_m "
    "z_ohm.0.0 near_end_crosstalk.0.1 far_end_crosstalk_s_per_m.0.1 "
    "maxwell_pf_per_m.0.0 maxwell_pf_per_m.0.1 maxwell_pf_per_m.0.2",
    "maxwell.0.0 maxwell.0.1 maxwell.0.2", "logarithmic_capacity",
    "peak_field.value fluxes.*.potential fluxes.*.value regions.*.energy_share", "constant"};

/// Under --drive the matrix is about the driven conductors: their diagonal entries.
std::vector<std::string> driven_headlines(const Row& row) {
  std::vector<std::string> chosen;
  const std::string_view matrix =
      text_in(row, "maxwell_pf_per_m.0.0").empty() ? "maxwell" : "maxwell_pf_per_m";
  for (std::size_t j = 0; j < most_headlines; ++j) {
    const std::string_view name = text_in(row, fmt::format("driven.{}", j));
    for (const Cell& cell : row) {
      if (name.empty() || cell.text != name || !cell.column.starts_with("conductors.")) continue;
      chosen.push_back(
          fmt::format("{}{}.{}", matrix, cell.column.substr(cell.column.find('.')), j));
    }
  }
  return chosen;
}

}  // namespace

bool has_failed(const Row& row) { return !text_in(row, failure_key).empty(); }

std::vector<std::string> headline_columns(Rows rows) {
  for (const Row& row : rows) {
    if (!text_in(row, "driven.0").empty()) return driven_headlines(row);
  }
  std::vector<std::string> columns = columns_of(rows);
  // Two conductors have one capacitance.
  if (std::ranges::count(columns, "maxwell.0.2") == 0)
    std::erase_if(columns, [](const std::string& column) { return matches(column, "max*.0.1"); });
  std::erase_if(columns, [](const std::string& column) { return column.find(".modes.") != npos; });
  std::vector<std::string> chosen;
  for (const std::string_view kind : headline_kinds) {
    for (const std::string_view pattern : words(kind)) {
      for (const std::string& column : columns) {
        const auto tells = [&](const Row& row) { return number_in(row, column).value_or(0) != 0; };
        if (chosen.size() < most_headlines && matches(column, pattern) &&
            std::ranges::any_of(rows, tells)) {
          chosen.push_back(column);
        }
      }
    }
    if (!chosen.empty()) break;
  }
  return chosen;
}

std::string table_summary(Rows rows, const Origin& origin) {
  const std::vector<std::string> figures = headline_columns(rows);
  const auto has_estimate = [](const Row& row) { return !text_in(row, "estimate").empty(); };
  const bool estimates = std::ranges::any_of(rows, has_estimate);
  std::vector<TextCells> lines{origin.swept};
  lines[0].insert(lines[0].end(), figures.begin(), figures.end());
  if (estimates) lines[0].emplace_back("estimate");
  for (const Row& row : rows.first(std::min(rows.size(), most_rows))) {
    TextCells& line = lines.emplace_back();
    const auto add = [&](const std::string& column, const char* format) {
      const std::optional<double> value = number_in(row, column);
      line.push_back(value ? fmt::format(fmt::runtime(format), *value) : "-");
    };
    for (const std::string& name : origin.swept) add(name, "{:.10g}");
    const double error = std::max(number_in(row, "estimate").value_or(0), least_error);
    const double of_losses = std::max(number_in(row, "g_estimate").value_or(0),
                                      number_in(row, "skin.estimate").value_or(0));
    for (const std::string& column : figures) {
      const std::optional<double> value = number_in(row, column);
      const double own = column.ends_with("_db_per_m") ? std::max(error, of_losses) : error;
      line.push_back(value ? held_digits(*value, own * std::abs(*value)) : "-");
    }
    if (estimates) add("estimate", "{:.1e}");
    if (has_failed(row)) line.emplace_back(has_estimate(row) ? "inaccurate" : "failed");
  }
  std::string text = aligned_table(lines, std::string(lines[0].size(), 'r') + 'l');
  if (rows.size() > most_rows)
    text += fmt::format("... and {} more; -o and --json give them all\n", rows.size() - most_rows);
  return text;
}

std::string failures_in(Rows rows, const Origin& origin) {
  const Index count = std::ranges::count_if(rows, has_failed);
  if (count == 0) return "";
  const Row& first = *std::ranges::find_if(rows, has_failed);
  return fmt::format("{} of {} failed, {}at {}: {}", count, counted(std::ssize(rows), "case"),
                     count > 1 ? "the first " : "", case_label(first, origin.swept),
                     text_in(first, failure_key));
}

}  // namespace qibem
