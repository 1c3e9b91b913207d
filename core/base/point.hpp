#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

namespace qibem {

using Complex = std::complex<double>;
/// The point or vector (x, y) as x + iy.
using Point = Complex;
/// In extended precision, for what must be right to the last bit of a double.
using WidePoint = std::complex<long double>;

inline constexpr double pi = std::numbers::pi;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline double dot(Point a, Point b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Point a, Point b) { return a.real() * b.imag() - a.imag() * b.real(); }
/// The anticlockwise turn from one direction to another, from -pi to pi.
inline double signed_angle(Point from, Point to) {
  return std::atan2(cross(from, to), dot(from, to));
}
/// |a|, without the cost of hypot: models are limited to sizes whose squares are representable.
inline double length(Point a) { return std::sqrt(dot(a, a)); }

/// An axis-parallel bounding box, empty until something is added.
struct Box {
  Point low{infinity, infinity};
  Point high{-infinity, -infinity};

  void add(Point p) {
    low = {std::min(low.real(), p.real()), std::min(low.imag(), p.imag())};
    high = {std::max(high.real(), p.real()), std::max(high.imag(), p.imag())};
  }
  void add(const Box& other) {
    if (other.empty()) return;
    add(other.low);
    add(other.high);
  }
  [[nodiscard]] bool empty() const { return low.real() > high.real(); }
  [[nodiscard]] Point centre() const { return 0.5 * (low + high); }
  [[nodiscard]] double diameter() const { return empty() ? 0 : std::abs(high - low); }
};

/// A point as coarse + fine, so that differences of nearby points keep all their digits.
struct Place {
  Point coarse;
  Point fine;

  [[nodiscard]] Point rounded() const { return coarse + fine; }
  [[nodiscard]] Point from(Point origin) const { return (coarse - origin) + fine; }
  friend Point operator-(const Place& a, const Place& b) {
    return (a.coarse - b.coarse) + (a.fine - b.fine);
  }
};

}  // namespace qibem
