#include "io/geometry/dxf/encoding.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/text/decode.hpp"
#include "io/text/scan.hpp"

namespace qibem::dxf {
namespace {

/// Empty if the value names no code page.
std::string iconv_name(std::string_view declared) {
  const std::string page = lower_case(declared);
  const std::string digits = page.substr(page.find_last_not_of("0123456789") + 1);
  if (page.starts_with("ansi") || page.starts_with("dos") || page.starts_with("cp"))
    return "CP" + digits;
  if (page.starts_with("iso8859")) return "ISO-8859-" + digits;
  if (is_one_of(page, "gb2312 gbk")) return "CP936";
  if (is_one_of(page, "mac-roman macintosh")) return "MACINTOSH";
  return page == "big5" ? "CP950" : page == "ksc5601" ? "CP949" : page == "johab" ? "JOHAB" : "";
}

/// Removes an escape from the start of `rest`, if there is one, and returns its character.
std::optional<std::string> take_escape(std::string_view& rest) {
  constexpr std::array<const char*, 5> pages{"CP932", "CP950", "CP949", "JOHAB", "CP936"};
  const bool paged =
      rest.starts_with("\\M+") && rest.size() > 3 && rest[3] >= '1' && rest[3] <= '5';
  const std::size_t size = paged ? 8 : 7;
  if (rest.size() < size || !(paged || rest.starts_with("\\U+"))) return std::nullopt;
  const char* end = rest.data() + size;
  unsigned code = 0;
  if (std::from_chars(end - 4, end, code, 16).ptr != end) return std::nullopt;
  const char* encoding = paged ? pages[rest[3] - '1'] : "UTF-16BE";
  rest.remove_prefix(size);
  std::string unit{static_cast<char>(code >> 8), static_cast<char>(code)};
  if (paged && code < 256) unit.erase(0, 1);
  return convert_to_utf8(unit, encoding).value_or("?");
}

}  // namespace

Encoding declared_code_page(std::string_view declared, std::string_view sample) {
  const std::string page = iconv_name(declared);
  if (page.empty()) return {};
  // Windows-1252 hardly ever passes as UTF-8 by chance, so a name that does is in doubt even here.
  if (!convert_to_utf8(sample, "UTF-8")) return {page, true, page == "CP1252"};
  const bool fits = !sample.empty() && convert_to_utf8(sample, page).has_value();
  return {page, fits, fits};
}

std::string decoded_name(std::string_view bytes, const Encoding& encoding) {
  std::optional<std::string> text;
  if (encoding.binding && !is_ascii(bytes)) text = convert_to_utf8(bytes, encoding.code_page);
  if (!text) text = legacy_to_utf8(bytes, encoding.code_page);
  std::string plain;
  for (std::string_view rest = *text; !rest.empty();) {
    if (const std::optional<std::string> character = take_escape(rest)) {
      plain += *character;
    } else {
      plain += rest[0];
      rest.remove_prefix(1);
    }
  }
  std::ranges::replace_if(
      plain, [](unsigned char c) { return c < ' '; }, ' ');
  return plain;
}

}  // namespace qibem::dxf
