#pragma once

// The one place where the bytes of users' files become text.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace qibem {

inline constexpr std::size_t max_file_bytes = std::size_t{512} << 20;

/// The content of a file, a pipe or /dev/stdin. Throws an InputError for a missing file, a folder
/// or more than max_file_bytes.
std::string read_bytes(const std::filesystem::path& path);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, from UTF-16 or UTF-32 with or
/// without a mark, or else from `code_page` (an iconv name), Windows-1252 or Latin-1, whichever
/// fits first. Throws an InputError that starts with `name` if the bytes are not text.
std::string decode_text(std::string_view bytes, std::string_view name,
                        const std::string& code_page = "CP1252");

/// decode_text() of read_bytes().
std::string read_text(const std::filesystem::path& path);

/// The bytes themselves if they are UTF-8; else converted as by decode_text(). It never fails.
std::string legacy_to_utf8(std::string_view bytes, const std::string& code_page);

bool is_ascii(std::string_view bytes);

/// Nothing if the encoding is unknown or the bytes do not fit it.
std::optional<std::string> convert_to_utf8(std::string_view bytes, const std::string& encoding);

}  // namespace qibem
