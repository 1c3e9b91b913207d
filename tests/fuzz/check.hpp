#pragma once

#include <cstdint>
#include <cstdlib>

#include "core/base/errors.hpp"
#include "io/geometry/drawing.hpp"

namespace qibem::fuzz {

inline std::string_view bytes_of(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

inline void require(bool condition) {
  if (!condition) std::abort();
}

inline void check_piece(const Piece& piece) {
  require(piece.degree() >= 1 && piece.degree() <= max_piece_degree);
  require(piece.weights.empty() || piece.weights.size() == piece.points.size());
  require(std::isfinite(piece.s1 - piece.s0));
  require(piece.s0 != piece.s1);
  for (const Point p : piece.points) require(std::isfinite(dot(p, p)));
  for (const double w : piece.weights) require(w > 0 && std::isfinite(w));
}

/// Any bytes give an InputError, or finite paths whose pieces meet exactly. One input in four,
/// by its size, is read with the layer "a" selected.
inline int check_drawing(std::string_view bytes, const std::string& name) {
  try {
    const Drawing drawing =
        parse_drawing(bytes, name, std::vector<std::string>(bytes.size() % 4 == 0, "a"));
    require(!drawing.outlines.empty());
    for (const Outline& outline : drawing.outlines) {
      const Path& path = outline.path;
      require(!path.empty());
      for (std::size_t k = 0; k < path.size(); ++k) {
        check_piece(path[k]);
        require(k == 0 || path[k].points.front() == path[k - 1].points.back());
      }
    }
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with(name));
  }
  return 0;
}

}  // namespace qibem::fuzz
