#include "io/text/csv.hpp"

#include <fmt/compile.h>

#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

#include "io/text/scan.hpp"

namespace qibem {
namespace {

bool is_number(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return error == std::errc() && stop == end && std::isfinite(value);
}

/// Spreadsheets skip blanks before they look for a formula.
bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  return first != text.npos && std::string_view("=+-@").find(text[first]) != text.npos &&
         !is_number(text);
}

}  // namespace

std::string csv_field(std::string_view text) {
  std::string field;
  for (const char c : text) {
    const bool control =
        std::iscntrl(static_cast<unsigned char>(c)) != 0 && c != '\t' && c != '\n' && c != '\r';
    field += control ? ' ' : c;
    if (c == '"') field += c;
  }
  if (looks_like_formula(field)) field.insert(field.begin(), '\'');
  // Semicolons and tabs separate fields in some locales.
  const bool quoted = field.find_first_of(",;\"\t\r\n") != field.npos || field.starts_with(' ') ||
                      field.ends_with(' ');
  return quoted ? '"' + field + '"' : field;
}

void append_csv_number(std::string& text, double value) {
  std::array<char, 32> digits;
  if (std::isfinite(value))
    text.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), value));
}

std::string csv_number(double value) {
  std::string text;
  append_csv_number(text, value);
  return text;
}

std::string csv_row(std::span<const std::string> fields) {
  std::string row;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (i > 0) row += ',';
    row += csv_field(fields[i]);
  }
  return row + '\n';
}

std::string_view csv_unguarded(std::string_view text) {
  return text.starts_with('\'') && looks_like_formula(text.substr(1)) ? text.substr(1) : text;
}

std::vector<std::string> csv_texts(std::string_view line, char separator) {
  std::vector<std::string> texts(1);
  bool quoted = false;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (line[k] == separator && !quoted) {
      texts.emplace_back();
    } else if (quoted && line.substr(k, 2) == R"("")") {
      texts.back() += line[k++];
    } else if (line[k] == '"' && (quoted || trim(texts.back()).empty())) {
      quoted = !quoted;
    } else {
      texts.back() += line[k];
    }
  }
  for (std::string& text : texts) text = std::string(csv_unguarded(trim(text)));
  return texts;
}

}  // namespace qibem
