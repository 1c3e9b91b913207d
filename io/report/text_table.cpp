#include "io/report/text_table.hpp"

#include <fmt/format.h>

namespace qibem {

std::string aligned_table(const std::vector<TextCells>& rows, std::string_view alignment) {
  const auto characters = [](const std::string& text) -> std::size_t {
    return std::ranges::count_if(text, [](char c) { return (c & 0xc0) != 0x80; });
  };
  std::vector<std::size_t> widths;
  for (const TextCells& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k)
      widths[k] = std::max(widths[k], characters(row[k]));
  }
  std::string text;
  for (const TextCells& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string gap(widths[k] - characters(row[k]), ' ');
      text += alignment[std::min(k, alignment.size() - 1)] == 'r' ? gap + row[k] : row[k] + gap;
      text += "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string labelled_line(std::string_view label, std::string_view text) {
  return fmt::format("{:<12} {}\n", label, text);
}

std::string counted(Index count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string remainder_line(Index count) {
  if (count <= max_summary_rows) return "";
  return fmt::format("... and {} more; --json lists them all\n", count - max_summary_rows);
}

}  // namespace qibem
