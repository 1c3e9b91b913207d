#pragma once

#include <doctest/doctest.h>

#include "io/geometry/drawing.hpp"
#include "tests/support/refusal.hpp"

namespace qibem::test {

inline double length_of(const Drawing& drawing) {
  double sum = 0;
  for (const Outline& outline : drawing.outlines) {
    for (const Piece& piece : outline.path) sum += arc_length(piece);
  }
  return sum;
}

inline bool is_closed(const Outline& outline) {
  return outline.path.front().points.front() == outline.path.back().points.back();
}

inline std::vector<std::string> names_of(const Drawing& drawing) {
  std::vector<std::string> names;
  for (const Outline& outline : drawing.outlines) names.push_back(outline.name);
  return names;
}

inline bool has_note(const Drawing& drawing, std::string_view part) {
  return std::ranges::any_of(drawing.notes,
                             [&](const std::string& note) { return note.find(part) != note.npos; });
}

/// Whether the drawing has this tight box, and this length unless that is 0.
inline bool measures(const Drawing& drawing, Point low, Point high, double total = 0) {
  Box box;
  for (const Outline& outline : drawing.outlines) {
    for (const Piece& piece : outline.path) box.add(bounding_box(piece));
  }
  const double error = length(box.low - low) + length(box.high - high) +
                       (total > 0 ? std::abs(length_of(drawing) - total) : 0);
  const bool fits = error < 1e-10 * box.diameter();
  if (!fits)
    MESSAGE("the box is ", box.low, " to ", box.high, " and the length ", length_of(drawing));
  return fits;
}

/// Whether `action` throws an InputError whose message holds `part`.
template <class Action>
bool refuses(Action action, std::string_view part) {
  const std::string message = refusal(action);
  if (message.find(part) != std::string::npos) return true;
  MESSAGE(message);
  return false;
}

/// By the trapezoidal rule, which converges geometrically here.
inline double ellipse_perimeter(double a, double b) {
  double sum = 0;
  for (int k = 0; k < 400; ++k)
    sum += std::hypot(a * std::sin(k * pi / 200), b * std::cos(k * pi / 200));
  return sum * pi / 200;
}

}  // namespace qibem::test
