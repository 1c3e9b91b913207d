#pragma once

#include <span>
#include <vector>

#include "core/base/extended.hpp"
#include "core/base/index.hpp"
#include "core/section/boundary.hpp"

namespace qibem {

/// Of a density. The splines of a potential have one degree more.
inline constexpr int max_space_degree = 10;
inline constexpr int max_element_splines = max_space_degree + 2;

/// The elements of one curve, in its parameter t.
struct Mesh {
  std::vector<Extended> breaks;  ///< increasing, from the curve's t0 to its t1
  /// Of each break as a knot, from 1 to degree + 1. The first and the last are equal, and are
  /// degree + 1 unless the splines continue periodically across the seam of a closed curve.
  std::vector<int> multiplicities;

  [[nodiscard]] Index elements() const { return std::ssize(breaks) - 1; }
  [[nodiscard]] double element_length(Index e) const { return breaks[e + 1] - breaks[e]; }
};

/// The splines on one curve. B-spline 0 is the first that does not vanish on element 0. On a
/// periodic mesh, elements and B-splines continue on both sides of the seam: element e is element
/// e mod elements(), and B-spline i belongs to unknown i mod size().
class CurveSpace {
 public:
  CurveSpace(int degree, Mesh mesh);

  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] Index elements() const { return mesh_.elements(); }
  [[nodiscard]] Index size() const { return size_; }
  /// How many B-splines straddle the seam; they are the first unknowns.
  [[nodiscard]] int wrapped() const { return degree_ + 1 - mesh_.multiplicities.front(); }

  /// The first of the degree + 1 B-splines on an element.
  [[nodiscard]] Index first_spline(Index element) const;
  /// The elements on which any of these B-splines lives.
  [[nodiscard]] Range support(Range splines) const;
  /// The 2 degree + 2 knots around an element, in its coordinate x, which runs from -1 to 1.
  void local_knots(Index element, std::span<double> knots) const;
  /// The element that contains t.
  [[nodiscard]] Index element_at(Extended t) const;
  /// The spline with these size() coefficients, at the coordinate x of an element, less `base`.
  [[nodiscard]] double evaluate(std::span<const double> coefficients, Index element, double x,
                                double base = 0) const;
  /// The usual knot vector of the size() + wrapped() B-splines, rounded to doubles.
  [[nodiscard]] std::vector<double> knot_vector() const;

 private:
  int degree_;
  Mesh mesh_;
  std::vector<Index> first_spline_;
  Index size_ = 0;
};

/// The splines on all curves, numbered curve by curve.
class Space {
 public:
  Space() = default;
  Space(int degree, std::vector<Mesh> meshes);

  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] Index size() const { return offsets_.back(); }
  [[nodiscard]] Index curves() const { return std::ssize(curves_); }
  [[nodiscard]] const CurveSpace& on(Index curve) const { return curves_[curve]; }
  [[nodiscard]] Range unknowns(Index curve) const { return {offsets_[curve], offsets_[curve + 1]}; }
  [[nodiscard]] Index curve_of(Index unknown) const;

 private:
  int degree_ = 0;
  std::vector<CurveSpace> curves_;
  std::vector<Index> offsets_{0};
};

/// The continuous splines whose derivatives are those of `densities`: one degree more, on the same
/// knots. A curve with ends has one more of them, and its first and last carry the values there.
Space potential_space(const Boundary& boundary, const Space& densities);

}  // namespace qibem
