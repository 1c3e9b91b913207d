#include "io/text/decode.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>

#include "core/base/errors.hpp"

namespace qibem {
namespace {

using namespace std::string_view_literals;

bool is_utf8(std::string_view bytes) { return is_ascii(bytes) || convert_to_utf8(bytes, "UTF-8"); }

/// The bytes of the UTF-8 character at the start, going by its form; 0 if it is none.
std::size_t character_size(std::string_view bytes) {
  const auto size = static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(bytes[0])));
  if (size == 0) return 1;
  const auto continues = [](unsigned char c) { return c >> 6 == 2; };
  return size >= 2 && size <= std::min<std::size_t>(4, bytes.size()) &&
                 std::ranges::all_of(bytes.substr(1, size - 1), continues)
             ? size
             : 0;
}

/// UTF-8 into which a few Windows-1252 characters were pasted; nothing for other bytes.
std::optional<std::string> mended_utf8(std::string_view bytes) {
  std::string text;
  std::size_t sound = 0;
  std::size_t stray = 0;
  while (!bytes.empty()) {
    const std::size_t size = character_size(bytes);
    if (size > 0) {
      text += bytes.substr(0, size);
      sound += size > 1;
    } else {
      if (++stray > 100) return std::nullopt;
      text += convert_to_utf8(bytes.substr(0, 1), "CP1252").value_or("?");
    }
    bytes.remove_prefix(std::max<std::size_t>(size, 1));
  }
  if (sound <= stray || !is_utf8(text)) return std::nullopt;
  return text;
}

/// "UTF-16LE" and so on, from the byte-order mark or else from where the zero bytes of ASCII
/// characters fall; empty for an encoding with one-byte units.
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t count = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t k = 0; k < count; ++k) zeros[k % 4] += bytes[k] == 0;
  const auto often = [&](int k) { return 12 * zeros[k] > count; };
  if (often(1) && often(2)) return often(3) ? "UTF-32LE" : "UTF-32BE";
  if (often(1)) return "UTF-16LE";
  return often(0) ? "UTF-16BE" : "";
}

void refuse_known_binary(std::string_view bytes, std::string_view name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kinds{{
      {"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
      {"\xD0\xCF\x11\xE0", "an Office document; save it as CSV or plain text"},
      {"\x1F\x8B", "compressed with gzip; unpack it first"},
      {"\x89HDF", "an HDF5 file; give a text file here"},
      {"\x89PNG", "a PNG image; give a text file here"},
      {"%PDF-", "a PDF document; export its content as text, SVG or DXF"},
      {"{\\rtf", "rich text (RTF); save it as plain text"},
  }};
  for (const auto& [magic, what] : kinds) {
    if (bytes.starts_with(magic)) throw InputError(fmt::format("{}: the file is {}", name, what));
  }
}

/// Also drops byte-order marks that start a line, as they do in files joined with `cat`.
void unify_line_ends(std::string& text) {
  const std::string_view in = text;
  std::size_t out = 0;
  for (std::size_t k = 0; k < in.size(); ++k) {
    if (in[k] == '\xEF' && (out == 0 || in[out - 1] == '\n') && in.substr(k, 3) == "\xEF\xBB\xBF") {
      k += 2;
    } else if (in[k] == '\r') {
      // "\r\r\n" is a line end that was converted twice.
      k += in.substr(k, 3) == "\r\r\n" ? 2 : in.substr(k, 2) == "\r\n" ? 1 : 0;
      text[out++] = '\n';
    } else {
      text[out++] = in[k];
    }
  }
  text.resize(out);
}

}  // namespace

bool is_ascii(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; });
}

std::optional<std::string> convert_to_utf8(std::string_view bytes, const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 16384> buffer;
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  for (bool flushed = false; !flushed;) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    flushed = in_left == 0;
    const std::size_t status = iconv(opened, flushed ? nullptr : &in, &in_left, &out, &out_left);
    if (status == static_cast<std::size_t>(-1) && errno != E2BIG) return std::nullopt;
    text.append(buffer.data(), out);
  }
  return text;
}

std::string legacy_to_utf8(std::string_view bytes, const std::string& code_page) {
  if (is_utf8(bytes)) return std::string(bytes);
  if (auto text = code_page == "CP1252" ? mended_utf8(bytes) : std::nullopt)
    return std::move(*text);
  if (auto text = convert_to_utf8(bytes, code_page)) return std::move(*text);
  if (auto text = convert_to_utf8(bytes, "CP1252")) return std::move(*text);
  std::string latin1;
  for (const unsigned char c : bytes) {
    if (c >= 0x80) latin1 += static_cast<char>(0xC0 | c >> 6);
    latin1 += static_cast<char>(c >= 0x80 ? c & 0xBF : c);
  }
  return latin1;
}

std::string decode_text(std::string_view bytes, std::string_view name,
                        const std::string& code_page) {
  refuse_known_binary(bytes, name);
  std::string text;
  if (const std::string wide = wide_encoding(bytes); wide.empty()) {
    if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
    text = legacy_to_utf8(bytes, code_page);
  } else if (auto converted = convert_to_utf8(bytes, wide)) {
    text = std::move(*converted);
  } else {
    throw InputError(fmt::format(
        "{}: the file is binary, or {} text that is damaged; save it as UTF-8 text", name, wide));
  }
  // DOS programs end a file with Ctrl-Z, and some pad it with zeros.
  text.erase(text.find_last_not_of("\x1A\0"sv) + 1);
  unify_line_ends(text);
  const auto control = std::ranges::find_if(text, [](unsigned char c) { return c < '\t'; });
  if (control != text.end()) {
    throw InputError(
        fmt::format("{}:{}: the file is binary (it holds the byte {:#04x}); save it as plain text",
                    name, 1 + std::count(text.begin(), control, '\n'), int{*control}));
  }
  return text;
}

std::string read_bytes(const std::filesystem::path& path) {
  const auto failure = [&](std::string_view cause) {
    return InputError(fmt::format("{}: {}", path.string(), cause));
  };
  const auto system_failure = [&] {
    if (errno == ENOENT) return failure("there is no such file; check the name and the folder");
    if (errno == EISDIR) return failure("this is a folder; give a file");
    return failure("the file cannot be read: " + std::generic_category().message(errno));
  };
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= max_file_bytes) return;
    throw failure(fmt::format("the file is over the limit of {} MiB; save only the part you need",
                              max_file_bytes >> 20));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) throw system_failure();
  std::string bytes;
  std::error_code no_size;
  if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
    check_size(size);
    bytes.reserve(size);
  }
  std::array<char, 65536> buffer;
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    check_size(bytes.size() + count);
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(file.get())) throw system_failure();
  return bytes;
}

std::string read_text(const std::filesystem::path& path) {
  return decode_text(read_bytes(path), path.string());
}

}  // namespace qibem
