#include "core/section/outline_set.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"

namespace qibem {
namespace {

/// What is wrong with a path, or nothing.
std::string fault(const Path& path) {
  Box box;
  for (const Piece& piece : path) {
    if (piece.degree() < 1 || piece.degree() > max_piece_degree) {
      return fmt::format("has a piece of degree {}; give one from 1 to {}", piece.degree(),
                         max_piece_degree);
    }
    if ((!piece.weights.empty() && piece.weights.size() != piece.points.size()) ||
        !std::ranges::all_of(piece.weights, [](double w) { return w > 0 && w < infinity; })) {
      return "has unusable weights; give a positive one for each point";
    }
    if (!std::isfinite(piece.s1 - piece.s0)) return "has no finite parameter range; give it one";
    for (const Point p : piece.points) {
      if (!(std::abs(p.real()) < 1e100 && std::abs(p.imag()) < 1e100)) {
        return fmt::format(
            "has the point ({:g}, {:g}); coordinates must be finite and below 1e60, so correct it "
            "or use a larger unit",
            p.real(), p.imag());
      }
      box.add(p);
    }
  }
  return box.diameter() > 0 ? "" : "has no extent; remove it, or give it two distinct points";
}

}  // namespace

OutlineSet::OutlineSet(std::span<const Outline> all, double join_tolerance) : outlines(all) {
  if (outlines.empty()) throw InputError("there are no curves; give at least one");
  std::vector<const Piece*> pieces;
  for (Index k = 0; k < std::ssize(outlines); ++k) {
    const std::string why = fault(outlines[k].path);
    if (!why.empty()) throw InputError(describe(k) + " " + why);
    for (const Piece& piece : outlines[k].path) pieces.push_back(&piece);
  }
  box = bounding_box(pieces);
  size = box.diameter();
  if (!(size >= 1e-60 && size <= 1e60)) {
    throw InputError(fmt::format(
        "the model, which starts with {}, is {:.3g} across; use a unit in which that lies between "
        "1e-60 and 1e60",
        describe(Index{0}), size));
  }
  const double offset = length(box.centre());
  if (offset > 1e10 * size) {
    throw InputError(fmt::format(
        "the model, which starts with {}, is {:.3g} across but {:.3g} from the origin, which "
        "leaves its coordinates under 6 digits; move it towards the origin",
        describe(Index{0}), size, offset));
  }
  resolution = 1e-11 * size + 2e-15 * offset;
  tolerance = std::max(join_tolerance * size, 2 * resolution);
}

std::string OutlineSet::describe(Index outline) const {
  const Outline& o = outlines[outline];
  if (o.name.empty()) {
    return o.place.empty() ? fmt::format("outline {}", outline + 1) : "the curve at " + o.place;
  }
  return o.place.empty() ? fmt::format("\"{}\"", o.name)
                         : fmt::format("\"{}\" ({})", o.name, o.place);
}

std::string OutlineSet::describe(Index a, Index b) const {
  return a == b ? describe(a) : describe(std::min(a, b)) + " and " + describe(std::max(a, b));
}

}  // namespace qibem
