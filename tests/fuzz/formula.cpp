#include "io/problem/formula.hpp"

#include "io/text/decode.hpp"
#include "tests/fuzz/check.hpp"

/// Any text gives an InputError, or a formula that can be evaluated anywhere without one.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace qibem;
  const std::string text = legacy_to_utf8(fuzz::bytes_of(data, size), "CP1252");
  std::function<double(const BoundaryPoint&)> formula;
  try {
    formula = boundary_formula(text).value;
  } catch (const InputError& error) {
    fuzz::require(convert_to_utf8(error.what(), "UTF-8").has_value());
    return 0;
  }
  for (const double x : {0.0, -1.5, 1e300}) formula({{x, -x}, {0.6, 0.8}, x});
  return 0;
}
