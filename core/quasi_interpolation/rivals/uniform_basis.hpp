#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/index.hpp"
#include "core/mesh/space.hpp"

namespace qibem::comparison {

/// The B-splines with simple knots on equal elements of [-1, 1], the setting of the quadrature
/// studies. B-splines e, ..., e + degree live on element e.
class UniformBasis {
 public:
  enum class Ends { clamped, periodic };
  using Values = std::array<double, max_space_degree + 1>;

  UniformBasis(int degree, Index elements, Ends ends = Ends::clamped);

  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] Index elements() const { return elements_; }
  [[nodiscard]] bool periodic() const { return periodic_; }
  /// In a periodic basis, B-spline i is part of function i mod size().
  [[nodiscard]] Index size() const { return periodic_ ? elements_ : elements_ + degree_; }
  [[nodiscard]] double h() const { return 2.0 / static_cast<double>(elements_); }
  /// The left end of an element, which is the right end of the one before.
  [[nodiscard]] double left(Index element) const { return knots_[element + degree_]; }
  /// The point at x in [-1, 1] of an element.
  [[nodiscard]] double point(Index element, double x) const {
    return left(element) + (1 + x) * h() / 2;
  }

  [[nodiscard]] std::span<const double> knots_of(Index i) const {
    return std::span(knots_).subspan(i, degree_ + 2);
  }
  /// The elements on which B-spline i lives.
  [[nodiscard]] Range support(Index i) const {
    return overlap({i - degree_, i + 1}, {0, elements_});
  }
  /// The degree + 1 B-splines of an element at t.
  [[nodiscard]] Values values(Index element, double t) const;
  /// B-spline i at t, from the left at t = 1.
  [[nodiscard]] double value(Index i, double t) const;

 private:
  int degree_;
  Index elements_;
  bool periodic_;
  std::vector<double> knots_;
};

}  // namespace qibem::comparison
