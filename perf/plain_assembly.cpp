#include "perf/plain_assembly.hpp"

#include <array>

#include "core/mesh/segment_map.hpp"
#include "core/quadrature/gauss.hpp"
#include "core/quadrature/log_moments.hpp"
#include "core/spline/bspline.hpp"

namespace qibem::perf {
namespace {

constexpr int splines = 4;
constexpr int duffy_nodes = 12;
using Local = std::array<std::array<double, splines>, splines>;

struct Sample {
  Place place;
  std::array<double, splines> values{};  ///< the B-splines times the speed in u
};

class Elements {
 public:
  Elements(const Curve& curve, const Mesh& mesh) : curve_(curve), mesh_(mesh) {
    for (const Segment& segment : curve.segments) maps_.emplace_back(segment);
  }

  /// At u in [0, 1] on an element.
  [[nodiscard]] Sample at(Index element, double u) const {
    static constexpr std::array<double, 8> knots{-3, -2, -1, 0, 1, 2, 3, 4};
    const double width = mesh_.element_length(element);
    const Extended t = mesh_.breaks[element] + u * width;
    const SegmentMap& map = maps_[segment_at(curve_, t)];
    Sample sample{map.place(t)};
    bspline_values(knots, 3, 3, u, sample.values);
    const double speed = width * length(map.velocity(t));
    for (double& value : sample.values) value *= speed;
    return sample;
  }

  /// The Gauss nodes of all elements, with the weights in their values.
  [[nodiscard]] std::vector<Sample> gauss_samples(int nodes) const {
    std::vector<Sample> samples;
    const GaussRule& rule = gauss_rule(nodes);
    for (Index e = 0; e < mesh_.elements(); ++e) {
      for (int a = 0; a < nodes; ++a) {
        Sample& sample = samples.emplace_back(at(e, (1 + rule.nodes[a]) / 2));
        for (double& value : sample.values) value *= rule.weights[a] / 2;
      }
    }
    return samples;
  }

 private:
  const Curve& curve_;
  const Mesh& mesh_;
  std::vector<SegmentMap> maps_;
};

Local gauss_pair(std::span<const Sample> row, std::span<const Sample> column) {
  Local sum{};
  for (const Sample& x : row) {
    std::array<double, splines> inner{};
    for (const Sample& y : column) {
      const double kernel = 0.5 * std::log(std::norm(x.place - y.place));
      for (int j = 0; j < splines; ++j) inner[j] += kernel * y.values[j];
    }
    for (int i = 0; i < splines; ++i) {
      for (int j = 0; j < splines; ++j) sum[i][j] += x.values[i] * inner[j];
    }
  }
  return sum;
}

struct DuffyPoint {
  double u;
  double v;
  double jacobian;
};

/// Adds the integral over the triangle map(xi, eta), on which the distance vanishes like xi. Its
/// log xi goes into product weights.
template <class Map>
void add_triangle(const Elements& elements, Index row, Index column, Map map, Local& sum) {
  const GaussRule& rule = gauss_rule(duffy_nodes);
  std::array<double, duffy_nodes> moments{};
  log_moments(-1, moments);
  for (int a = 0; a < duffy_nodes; ++a) {
    const double xi = (1 + rule.nodes[a]) / 2;
    const double log_xi = dot(rule.to_legendre.column(a), moments) / rule.weights[a] - std::log(2);
    for (int b = 0; b < duffy_nodes; ++b) {
      const DuffyPoint p = map(xi, (1 + rule.nodes[b]) / 2);
      const Sample x = elements.at(row, p.u);
      const Sample y = elements.at(column, p.v);
      const double weight = rule.weights[a] * rule.weights[b] / 4 * p.jacobian *
                            (std::log(length(x.place - y.place) / xi) + log_xi);
      for (int i = 0; i < splines; ++i) {
        for (int j = 0; j < splines; ++j) sum[i][j] += weight * x.values[i] * y.values[j];
      }
    }
  }
}

/// Half of an element with itself, or the whole of it with the element before it.
Local duffy_pair(const Elements& elements, Index row, Index column) {
  Local sum{};
  const auto add = [&](auto map) { add_triangle(elements, row, column, map, sum); };
  if (row == column) {
    add([](double s, double t) { return DuffyPoint{s + (1 - s) * t, (1 - s) * t, 1 - s}; });
  } else {
    add([](double s, double t) { return DuffyPoint{s, 1 - s * t, s}; });
    add([](double s, double t) { return DuffyPoint{s * t, 1 - s, s}; });
  }
  return sum;
}

/// Adds a pair of elements and its mirror image to the lower triangle.
void scatter(const Local& local, Index row, Index column, MatrixView out) {
  const auto unknown = [&](Index spline) { return spline < out.rows ? spline : spline - out.rows; };
  for (int b = 0; b < splines; ++b) {
    for (int a = 0; a < splines; ++a) {
      const Index i = unknown(row + a);
      const Index j = unknown(column + b);
      out(std::max(i, j), std::min(i, j)) += (i == j ? -1 / pi : -0.5 / pi) * local[a][b];
    }
  }
}

}  // namespace

void assemble_constants(const Curve& curve, const Mesh& mesh, MatrixView out) {
  const Elements elements(curve, mesh);
  std::vector<std::array<Point, 2>> nodes;
  std::vector<double> lengths;
  for (Index e = 0; e < mesh.elements(); ++e) {
    const Point a = elements.at(e, 0).place.rounded();
    const Point b = elements.at(e, 1).place.rounded();
    const Point offset = (b - a) / std::sqrt(12.0);
    nodes.push_back({0.5 * (a + b) - offset, 0.5 * (a + b) + offset});
    lengths.push_back(length(b - a));
  }
  for (Index j = 0; j < out.cols; ++j) {
    for (Index i = 0; i < out.rows; ++i) {
      double mean = 0;
      for (const Point x : nodes[i]) {
        for (const Point y : nodes[j]) mean += std::log(std::norm(x - y)) / 8;
      }
      out(i, j) = -0.5 / pi * lengths[i] * lengths[j] * mean;
    }
    out(j, j) = -0.5 / pi * lengths[j] * lengths[j] * (std::log(lengths[j]) - 1.5);
  }
}

void assemble_gauss_duffy(const Curve& curve, const CurveSpace& space, int (*nodes)(Index),
                          MatrixView out) {
  const Elements elements(curve, space.mesh());
  const Index n = space.elements();
  std::array<std::vector<Sample>, max_gauss_nodes> samples;
  for (Index j = 0; j < n; ++j) std::ranges::fill(out.column(j).subspan(j), 0.0);
  for (Index column = 0; column < n; ++column) {
    const Index next = (column + 1) % n;
    scatter(duffy_pair(elements, column, column), column, column, out);
    scatter(duffy_pair(elements, next, column), next, column, out);
    for (Index row = column + 2; row < n - (column == 0 ? 1 : 0); ++row) {
      const Index q = nodes(std::min(row - column, n - (row - column)));
      if (samples[q].empty()) samples[q] = elements.gauss_samples(static_cast<int>(q));
      const std::span<const Sample> all = samples[q];
      scatter(gauss_pair(all.subspan(row * q, q), all.subspan(column * q, q)), row, column, out);
    }
  }
}

}  // namespace qibem::perf
