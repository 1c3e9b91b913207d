#pragma once

// CSV (RFC 4180, with lines that end in a line feed).

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace qibem {

/// Text as one field, quoted if it needs to be. Text that a spreadsheet would run as a formula
/// (it starts with =, +, - or @ and is not a number) gets an apostrophe in front.
std::string csv_field(std::string_view text);

/// The shortest digits that read back exactly; empty if the value is not finite.
std::string csv_number(double value);
void append_csv_number(std::string& text, double value);

/// One line: each text passed through csv_field(), which leaves numbers as they are.
std::string csv_row(std::span<const std::string> fields);

/// The text without the apostrophe that csv_field() may have put in front.
std::string_view csv_unguarded(std::string_view text);

/// The inverse of csv_row(), for one line without its end. Blanks around a text are dropped.
std::vector<std::string> csv_texts(std::string_view line, char separator);

}  // namespace qibem
