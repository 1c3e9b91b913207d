#pragma once

#include <bit>
#include <cstdint>

#include "io/text/scan.hpp"
#include "tests/io/drawing_checks.hpp"

namespace qibem::test::dxf_fixtures {

/// Fixtures are written as words: code, value, code, value.
inline std::string dxf_text(const std::string& entities, const std::string& before = "") {
  std::string text;
  const std::string all = before + " 0 SECTION 2 ENTITIES " + entities + " 0 ENDSEC 0 EOF";
  for (const std::string_view word : words(all)) text.append(word).append("\n");
  return text;
}

inline Drawing dxf(const std::string& entities, const std::string& before = "",
                   const std::vector<std::string>& layers = {}) {
  return parse_drawing(dxf_text(entities, before), "a.dxf", layers);
}

inline std::string section(const std::string& name, const std::string& content) {
  return " 0 SECTION 2 " + name + " " + content + " 0 ENDSEC ";
}

inline std::string as_binary(const std::string& text, int code_bytes) {
  std::string bytes = std::string("AutoCAD Binary DXF\r\n\x1A") + '\0';
  const auto put = [&](std::uint64_t bits, int count) {
    for (int k = 0; k < count; ++k) bytes += static_cast<char>(bits >> 8 * k);
  };
  const std::vector<std::string_view> all = words(text);
  for (std::size_t k = 0; k < all.size(); k += 2) {
    const auto code = static_cast<int>(*parse_number(all[k]));
    if (code > 254 && code_bytes == 1) put(255, 1);
    put(code, code > 254 ? 2 : code_bytes);
    if (code < 10) {
      bytes.append(all[k + 1]).push_back(0);
    } else if (const double value = *parse_number(all[k + 1]); code < 60 || code > 200) {
      put(std::bit_cast<std::uint64_t>(value), 8);
    } else {
      put(static_cast<int>(value), code < 90 ? 2 : 4);
    }
  }
  return bytes;
}

}  // namespace qibem::test::dxf_fixtures
