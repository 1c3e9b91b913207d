#include "tests/fuzz/check.hpp"
#include "tests/support/sections.hpp"

namespace qibem::fuzz {
namespace {

/// Eight bytes make a shape on a small grid: its kind, flags, four coordinates, and the size and
/// direction of a miss that reaches from rounding to plain sight.
Outline outline_of(std::string_view bytes) {
  const auto byte = [&](int k) { return static_cast<unsigned char>(bytes[k]); };
  const Point miss =
      byte(6) % 2 == 0 ? 0 : std::polar(std::pow(10.0, -byte(6) / 16.0), byte(7) / 8.0);
  const Point a = Point(byte(2) % 6, byte(3) % 6) + miss;
  const Point b = Point(byte(4) % 6, byte(5) % 6) + miss;
  const Point c(byte(7) % 6, byte(7) / 6 % 6);
  const auto path = [&]() -> Path {
    switch (byte(0) % 7) {
      case 0:
        return rectangle_path(a, a + b + Point(1, 1));
      case 1:
        return ellipse_path(a, b.real() + 1, {0, b.imag() + 1}, 0, (1 + byte(0) / 7 % 8) * pi / 2);
      case 2:
        return polyline_path(std::array{a, b});
      case 3:
        return polyline_path(std::array{a, b, c, a});
      case 4:
        return arc_through(a, c, b);
      case 5:
        return {{{a, c, b, a + Point(byte(0) / 7 % 2)}, {}}};
      default:
        return {{{a, c, b}, {1, std::pow(2.0, byte(0) / 7 % 9 - 4), 1}}};
    }
  };
  const std::array names{"", "a", "a", "b"};
  return {path(),
          names[byte(1) % 4],
          "",
          byte(1) / 4 % 8 == 0,
          byte(1) / 32 % 2 == 0,
          byte(1) / 64 == 0 ? 1e-3 : 0};
}

}  // namespace
}  // namespace qibem::fuzz

/// Any shapes give an InputError, or a valid plane graph.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace qibem;
  try {
    test::Outlines outlines;
    for (std::string_view rest = fuzz::bytes_of(data, size);
         rest.size() >= 8 && outlines.size() < 12; rest.remove_prefix(8)) {
      outlines.push_back(fuzz::outline_of(rest));
    }
    const std::array domains{Domain::interior, Domain::exterior, Domain::both};
    const Survey found = survey(outlines, domains[size % 3]);
    fuzz::require(!found.boundary.curves.empty());
    fuzz::require(!found.defects.empty() || test::graph_fault(found.boundary).empty());
  } catch (const InputError& error) {
    fuzz::require(*error.what() != 0);
  }
  return 0;
}
