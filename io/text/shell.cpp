#include "io/text/shell.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/scan.hpp"

namespace qibem {
namespace {

bool is_plain(char c) {
  return is_letter(c) || is_digit(c) || std::string_view("_-+=.,:/@%").find(c) != std::string::npos;
}

std::string quoted_word(const std::string& word) {
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string text = "'";
  for (const char c : word) {
    if (c == '\'') {
      text += "'\\''";
    } else if (static_cast<unsigned char>(c) < ' ' || c == '\x7f') {
      text += fmt::format("'$'\\x{:02x}''", static_cast<int>(c));
    } else {
      text += c;
    }
  }
  return text + '\'';
}

}  // namespace

std::string shell_line(std::span<const std::string> words) {
  std::string line;
  for (const std::string& word : words)
    line.append(line.empty() ? "" : " ").append(quoted_word(word));
  return line;
}

}  // namespace qibem
