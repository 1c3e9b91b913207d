#include "io/text/decode.hpp"
#include "io/text/point_table.hpp"
#include "tests/fuzz/check.hpp"

/// Any bytes give an InputError, or UTF-8 with plain line ends and then finite points.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace qibem;
  try {
    const std::string text = decode_text(fuzz::bytes_of(data, size), "input.csv");
    fuzz::require(text.find('\r') == text.npos && convert_to_utf8(text, "UTF-8") == text);
    for (const PointRow& row : parse_point_table(text, "input.csv").rows) {
      fuzz::require(std::isfinite(row.point.real()) && std::isfinite(row.point.imag()));
    }
  } catch (const InputError& error) {
    fuzz::require(std::string_view(error.what()).starts_with("input.csv"));
  }
  return 0;
}
