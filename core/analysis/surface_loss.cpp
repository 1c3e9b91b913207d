#include "core/analysis/surface_loss.hpp"

#include <fmt/format.h>

#include <map>

#include "core/base/physical_constants.hpp"
#include "core/equation/domain.hpp"
#include "core/equation/panel_values.hpp"
#include "core/section/exponents.hpp"
#include "core/simd/product.hpp"

namespace qibem {
namespace {

/// Nearer to 1/2, the loss lies almost wholly at distances that no metal has.
constexpr double least_exponent_of_metal = 0.51;

/// The square of an error that changes sign within a length h integrates to about this many times
/// its energy over h.
constexpr double square_per_energy = 6;

/// The angle of the domain at an end of a segment, and what bounds it on the other side.
std::pair<double, Condition> wedge_at(const Boundary& boundary, Index c, Index joint, Bank bank) {
  const Curve& curve = boundary.curves[c];
  const Index count = std::ssize(curve.segments);
  if (!curve.has_ends() || joint % count != 0)
    return {pi - curve.orientation(bank) * curve.segments[joint % count].turn, curve.condition};
  if (curve.junctions[joint / count] < 0) return {2 * pi, curve.condition};
  const std::vector<Ray>& rays = boundary.junctions[curve.junctions[joint / count]].rays;
  const Index own =
      std::ranges::find_if(
          rays, [&](const Ray& ray) { return ray.curve == c && ray.last == (joint == count); }) -
      rays.begin();
  const bool after = boundary.bank_after(rays[own]) == bank;
  const Ray& other = rays[floor_mod(own + (after ? 1 : -1), std::ssize(rays))];
  return {(after ? rays[own] : other).wedge, boundary.curves[other.curve].condition};
}

/// The integral of f^2 times the window, over the square of that of f, for f = r^(v - 1).
double square_per_charge(double v, double radius) {
  return 2 * std::tgamma(v - 0.5) / (radius * std::pow(std::tgamma(v / 2), 2));
}

}  // namespace

/// The integrals on one mesh, a segment at a time.
class SurfaceLoss::Sum {
 public:
  Sum(const SurfaceLoss& loss, const MeshSolution& solution, const Residuals& residuals,
      Index cases)
      : loss_(loss),
        solution_(solution),
        residuals_(residuals),
        values_(loss.model_, solution, cases),
        elements_(element_surroundings(loss.model_.boundary, solution.space())),
        errors_(std::ssize(elements_), cases),
        radii_(elements_.size()) {
    for (Index e = 0; e < std::ssize(elements_); ++e) {
      for (const Index vertex : elements_[e].vertices) {
        if (vertex >= std::ssize(longest_)) longest_.resize(vertex + 1);
        if (vertex >= 0 && face_of(e).resistance > 0)
          longest_[vertex] = std::max(longest_[vertex], residuals.lengths[e]);
      }
    }
  }

  SurfaceLosses over_all(Index conductor) && {
    const Index cases = errors_.cols();
    SurfaceLosses found{{cases, cases}, {cases, cases}, {}};
    for (Range run; run.end < std::ssize(elements_);) {
      run = {run.end, run.end + 1};
      const Surroundings& first = elements_[run.begin];
      while (run.end < std::ssize(elements_) && elements_[run.end].curve == first.curve &&
             elements_[run.end].vertices[0] < 0)
        ++run.end;
      const Curve& curve = loss_.model_.boundary.curves[first.curve];
      if (face_of(run.begin).resistance > 0)
        add_run(run, curve.segments[first.joints[0]].conductor == conductor ? found.of_one
                                                                            : found.total);
    }
    add_scaled(1, found.of_one, found.total);
    found.estimate = estimate(found.total);
    return found;
  }

 private:
  /// What lies within a window at a corner, and within one of half its radius.
  struct Window {
    Corner corner;
    double radius = 0;
    Matrix charges;               ///< (which of the two, case)
    std::vector<double> between;  ///< the integral of each square, times the windows' difference
  };

  [[nodiscard]] const Face& face_of(Index e) const {
    return loss_.faces_[elements_[e].curve][elements_[e].joints[0]];
  }

  [[nodiscard]] std::optional<Window> window_at(Index e, int side) const {
    const Surroundings& element = elements_[e];
    const Corner& corner = loss_.faces_[element.curve][element.joints[side] - side].corners[side];
    if (corner.exponent >= 1 || !element.touches(side) || element.remote) return std::nullopt;
    const double share = longest_[element.vertices[side]] / corner.room;
    const double radius =
        corner.room *
        std::min(1.0 / 8, std::pow(share, 2 * corner.exponent / (2 * corner.exponent + 1)) * 8);
    return Window{corner, radius, {2, errors_.cols()}, std::vector<double>(errors_.cols())};
  }

  /// The elements from one joint that is a knot to the next.
  void add_run(Range run, Matrix& sum) {
    const Panels& panels = solution_.on->panels;
    const Face& face = face_of(run.begin);
    const Index c = elements_[run.begin].curve;
    const Bank bank = loss_.model_.coupling->zones.within(c) ? front : face.bank;
    std::array windows{window_at(run.begin, 0), window_at(run.end - 1, 1)};
    Matrix density(panels.nodes(), errors_.cols());
    Matrix weighted = density;
    for (Index e = run.begin; e < run.end; ++e) {
      const Range own = panels.in_cells(c, {elements_[e].element, elements_[e].element + 1});
      for (Index p = own.begin; p < own.end; ++p) {
        values_.flux(p, bank, density);
        for (Index a = 0; a < panels.nodes(); ++a) {
          const double weight = panels.arc_weight(p, a);
          double outside = 1;
          for (std::optional<Window>& window : windows) {
            if (!window) continue;
            const double r = length(panels.node(p, a).from(window->corner.at)) / window->radius;
            const double wide = std::exp(-r * r);
            const double narrow = std::pow(wide, 4);
            outside -= wide;
            if (r < 1) radii_[e] = window->radius;
            for (Index j = 0; j < density.cols(); ++j) {
              window->charges(0, j) += weight * wide * density(a, j);
              window->charges(1, j) += weight * narrow * density(a, j);
              window->between[j] += weight * (wide - narrow) * density(a, j) * density(a, j);
            }
          }
          for (Index j = 0; j < density.cols(); ++j)
            weighted(a, j) = weight * outside * density(a, j);
        }
        add_transposed_product(face.resistance, weighted, density, sum);
      }
    }
    if (windows[0]) add_window(*windows[0], run.begin, 0, sum);
    if (windows[1]) add_window(*windows[1], run.end - 1, 1, sum);
  }

  void add_window(const Window& window, Index e, int side, Matrix& sum) {
    const double resistance = face_of(e).resistance;
    const double factor = square_per_charge(window.corner.exponent, window.radius);
    const ConstMatrixView charges = window.charges.view().row_block({0, 1});
    add_transposed_product(resistance * factor, charges, charges, sum);
    CornerSum& own = corners_[elements_[e].vertices[side]];
    own.exponent = window.corner.exponent;
    own.ends.emplace_back(e, side);
    own.changes.resize(charges.cols);
    for (Index j = 0; j < charges.cols; ++j) {
      own.changes[j] +=
          resistance * (window.between[j] + factor * (2 * std::pow(window.charges(1, j), 2) -
                                                      std::pow(charges(0, j), 2)));
    }
  }

  /// The length over which an element's error spreads before it counts: its own, or the width of a
  /// gap beside it; but at least the window that it lies in, and the way to resistive metal.
  [[nodiscard]] double spread_of(Index e) const {
    const Surroundings& element = elements_[e];
    const Boundary& boundary = loss_.model_.boundary;
    const Curve& curve = boundary.curves[element.curve];
    const Mesh& mesh = solution_.space().on(element.curve).mesh();
    const Point middle =
        point_at(curve, midpoint(mesh.breaks[element.element], mesh.breaks[element.element + 1]));
    const double h = residuals_.lengths[e];
    const double gap = loss_.clearance_.distance(middle, h, [&](Index c, Index k) {
      return boundary.curves[c].segments[k].conductor !=
             curve.segments[element.joints[0]].conductor;
    });
    const double way = face_of(e).resistance > 0
                           ? 0
                           : loss_.clearance_.distance(middle, infinity, [&](Index c, Index k) {
                               return loss_.faces_[c][k].resistance > 0;
                             });
    return std::max({std::min(h, square_per_energy * gap), radii_[e], way});
  }

  Estimate estimate(const Matrix& total) {
    double resistance = 0;
    for (Index e = 0; e < errors_.rows(); ++e)
      resistance = std::max(resistance, face_of(e).resistance);
    const double unit = std::pow(loss_.model_.coupling->zones.coefficient(0), 2) * resistance;
    Estimate found{0, 1e-12, true, 2.0 * solution_.space().degree() + 2,
                   std::vector<Indicator>(elements_.size())};
    for (Index e = 0; e < errors_.rows(); ++e) {
      const double factor = square_per_energy * unit * elements_[e].hidden() / spread_of(e);
      for (Index j = 0; j < errors_.cols(); ++j) errors_(e, j) = factor * residuals_.energy(e, j);
      for (int side = 0; side < 2; ++side) {
        if (elements_[e].at_corner(side)) found.indicators[e].end_rates[side] = 1;
      }
    }
    for (const auto& [vertex, corner] : corners_) {
      const double power = 2 * corner.exponent;
      for (const auto& [e, side] : corner.ends) {
        found.indicators[e].end_rates[side] = power * power / (power + 1);
        // An element that is not well within the window hides more, the sharper the corner is.
        const double hidden =
            1 + 10 * std::min(1.0, residuals_.lengths[e] / radii_[e]) / (power - 1);
        for (Index j = 0; j < errors_.cols(); ++j)
          errors_(e, j) = hidden * errors_(e, j) + std::abs(corner.changes[j]);
      }
    }
    for (Index j = 0; j < errors_.cols(); ++j) {
      if (!(total(j, j) > 0)) continue;
      double sum = 0;
      for (Index e = 0; e < errors_.rows(); ++e) {
        sum += errors_(e, j) / total(j, j);
        found.indicators[e].size = std::max(found.indicators[e].size, errors_(e, j) / total(j, j));
      }
      found.value = std::max(found.value, sum);
    }
    found.value += found.floor;
    return found;
  }

  /// How the integrals change if the radius at a vertex is halved.
  struct CornerSum {
    double exponent = 1;
    std::vector<std::pair<Index, int>> ends;
    std::vector<double> changes;
  };

  const SurfaceLoss& loss_;
  const MeshSolution& solution_;
  const Residuals& residuals_;
  PanelValues values_;
  std::vector<Surroundings> elements_;
  Matrix errors_;                ///< (element, case)
  std::vector<double> radii_;    ///< of the window that each element lies in, or 0
  std::vector<double> longest_;  ///< of the resistive elements at each vertex
  std::map<Index, CornerSum> corners_;
};

SurfaceLoss::SurfaceLoss(const Model& model, std::span<const Outline> outlines)
    : model_(model), clearance_(model.boundary) {
  const Boundary& boundary = model.boundary;
  const std::vector<bool> live = live_regions(boundary);
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    const Curve& curve = boundary.curves[c];
    const auto carries = [&](Bank bank) {
      return curve.region(bank) != no_region && live[curve.region(bank)];
    };
    std::vector<Face>& faces = faces_.emplace_back(curve.segments.size());
    for (Index k = 0; k < std::ssize(faces) && (carries(front) || carries(back)); ++k) {
      const Segment& segment = curve.segments[k];
      const Outline& outline = outlines[segment.outline];
      if (outline.resistivity == 0) continue;
      const std::string name =
          fmt::format("{}: \"{}\"", outline.place, boundary.name_of(curve, segment));
      if (carries(front) && carries(back)) {
        throw InputError(fmt::format(
            "{} has a resistivity, but it is a {} of no thickness, {}; give it its thickness, or "
            "resistivity = 0",
            name, curve.closed ? "shell" : "strip",
            curve.closed ? "with current on both sides" : "whose resistance is infinite"));
      }
      Face& face = faces[k] = {std::sqrt(pi * vacuum_permeability * outline.resistivity),
                               carries(front) ? front : back};
      for (int side = 0; side < 2; ++side) {
        const Corner& corner = face.corners[side] = corner_at(c, k, side, face.bank);
        if (corner.exponent >= least_exponent_of_metal || boundary.on_cut(corner.at)) continue;
        throw InputError(fmt::format(
            "{} has a resistivity, but at {} it is an edge of no thickness, whose resistance is "
            "infinite; blunt it, or give resistivity = 0",
            name, describe_point(corner.at, boundary.box.diameter())));
      }
    }
  }
}

SurfaceLoss::Corner SurfaceLoss::corner_at(Index curve, Index segment, int side, Bank bank) const {
  const Boundary& boundary = model_.boundary;
  const auto [angle, flank] = wedge_at(boundary, curve, segment + side, bank);
  Corner corner{joint_point(boundary.curves[curve], segment + side),
                least_exponent(std::array{Wedge{angle}}, Condition::dirichlet, flank, 1), infinity};
  if (corner.exponent > 1 - 1e-6) return {corner.at};
  const double apart = clearance_.distance(corner.at, infinity, [&](Index c, Index k) {
    const Piece& piece = boundary.curves[c].segments[k].piece;
    if (piece.points.front() != corner.at && piece.points.back() != corner.at) return true;
    corner.room = std::min(corner.room, size_of(piece));
    return false;
  });
  corner.room = std::min(corner.room, apart);
  return corner;
}

SurfaceLosses SurfaceLoss::operator()(const MeshSolution& solution, const Residuals& residuals,
                                      Index cases, Index conductor) const {
  return Sum(*this, solution, residuals, cases).over_all(conductor);
}

}  // namespace qibem
