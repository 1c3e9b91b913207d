#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/geometry/piece.hpp"

namespace qibem {

/// The points inside an odd number of closed curves, those inside an even number, or the whole
/// plane.
enum class Domain { interior, exterior, both };

/// A path as the user gave it, before joining.
struct Outline {
  Path path;
  std::string name;   ///< empty if the user gave none
  std::string place;  ///< for messages, such as "part.dxf:120"
};

struct BoundaryPoint {
  Point position;
  /// Unit, out of the domain; out of a shell; to the right of the way that an open curve runs.
  Point normal;
  double s = 0;  ///< the parameter as the user wrote it
};

/// A piece in its place on a joined curve.
struct Segment {
  Piece piece;
  Index outline = 0;    ///< the outline that it came from
  Index conductor = 0;  ///< index into Boundary::conductors
  /// The curve's parameter t at u = 0 and u = 1: t0 < t1, t1 - t0 = |s1 - s0| up to a positive
  /// factor for each outline, and t1 is exactly the next segment's t0. On a curve made of one
  /// outline, t is s if that increases without gaps. A segment too narrow for doubles to resolve is
  /// widened, and then has continuity 0 at both ends.
  double t0 = 0;
  double t1 = 1;
  /// At the segment's start: see continuity(). It is 0 at the start of an open curve and where
  /// two outlines meet, so the density may jump there.
  int continuity = 0;
  /// At the segment's start: see turning_angle(). It is 0 at the start of an open curve.
  double turn = 0;

  [[nodiscard]] bool starts_at_corner() const { return std::abs(turn) > 1e-6; }
};

/// A maximal chain of segments, welded so that neighbours share their end point exactly. It runs
/// in the direction of its first outline in the input; a closed one also starts there.
struct Curve {
  std::vector<Segment> segments;
  bool closed = false;
  /// The innermost closed curve around this one, or -1.
  Index parent = -1;
  /// Closed curves: whether the domain lies just inside.
  bool encloses_domain = false;
  /// A closed curve with the domain just outside too.
  bool shell = false;
  /// +1 if the domain lies to the left of the direction of travel, and on open curves; else -1. For
  /// a shell it is the inside that counts. The normal out of the domain is -i side tangent.
  int side = 1;

  /// With the domain on both sides, a curve has no double layer and its density is a sum over both.
  [[nodiscard]] bool two_sided() const { return !closed || shell; }
  [[nodiscard]] double t0() const { return segments.front().t0; }
  [[nodiscard]] double t1() const { return segments.back().t1; }
};

struct Boundary {
  Domain domain = Domain::interior;
  std::vector<Curve> curves;  ///< in the order of their first outlines
  /// The outlines' names in order of first use. The unnamed outlines of one curve are one
  /// conductor, "curve K" with K counted from 1.
  std::vector<std::string> conductors;
  Box box;                          ///< tight
  std::vector<std::string> places;  ///< of the outlines, for messages; not stored in files
};

/// Something that makes the outlines unfit as a boundary.
struct Defect {
  enum class Kind { crossing, loose_end, branch, outside_domain };
  Kind kind = Kind::crossing;
  Point where;
  std::string message;  ///< names, places, position, cause and remedy
};

struct Survey {
  Boundary boundary;  ///< joined as far as possible; nesting is a best effort if there are defects
  std::vector<Defect> defects;
  double widest_join = 0;  ///< the largest gap that was closed, in the model's units
};

/// Ends this close, relative to the diameter of the model's box, are joined.
inline constexpr double default_join_tolerance = 1e-6;

/// Joins the outlines and finds closure, nesting, orientation, corners and defects from the
/// geometry alone, in O(n log n). Curves within 1e-11 of the diameter touch. A gap in a loop is a
/// loose end up to 1000 times the tolerance. Throws an InputError if doubles cannot hold the model.
Survey survey(std::span<const Outline> outlines, Domain domain,
              double join_tolerance = default_join_tolerance);

/// A survey's boundary; throws an InputError that lists the first defects, if any.
Boundary sound_boundary(Survey survey);

/// The sound boundary of survey().
Boundary make_boundary(std::span<const Outline> outlines, Domain domain,
                       double join_tolerance = default_join_tolerance);

double arc_length(const Curve& curve);

/// Such as `(0.5, 0)`, without the digits that are noise in a model of this size.
std::string describe_point(Point p, double size);

}  // namespace qibem
