// The logarithmic moments themselves: their shape, and how to compute them.

#include <fmt/format.h>

#include <cmath>

#include "core/quadrature/gauss.hpp"
#include "core/quadrature/log_moments.hpp"
#include "core/quasi_interpolation/rivals/element_series.hpp"
#include "drivers/paper/problems.hpp"
#include "drivers/paper/reference.hpp"
#include "drivers/paper/studies.hpp"

namespace qibem::paper {
namespace {

/// Where a function with one minimum in [low, high] has it, by ternary search.
double minimiser(const Function& f, double low, double high) {
  while (high - low > 1e-9) {
    const double third = (high - low) / 3;
    if (f(low + third) < f(high - third)) {
      high -= third;
    } else {
      low += third;
    }
  }
  return (low + high) / 2;
}

/// The integral over [-1, 1] of y^m log|y - z| from its primitive, whose terms cancel for large z.
double closed_form_moment(int m, double z) {
  const double power = std::pow(z, m + 1);
  double sum = xlogy(1 - power, std::abs(1 - z)) - xlogy((m % 2 ? 1 : -1) - power, std::abs(1 + z));
  for (int l = 0; l <= m; l += 2) sum -= 2 * std::pow(z, m - l) / (l + 1);
  return sum / (m + 1);
}

/// The same from the Legendre moments that the solver uses.
double stable_moment(int m, double z) {
  const GaussRule& gauss = gauss_rule(m + 1);
  std::vector<double> moments(m + 1);
  log_moments(z, moments);
  double sum = 0;
  for (int a = 0; a <= m; ++a) {
    sum += std::pow(gauss.nodes[a], m) * dot(gauss.to_legendre.column(a), moments);
  }
  return sum;
}

double moment_error(double (*moment)(int, double), int degree, double z) {
  std::vector<double> values;
  std::vector<double> references;
  for (int m = 0; m <= degree; ++m) {
    values.push_back(moment(m, z));
    references.push_back(reference_log_moment(m, z));
  }
  return largest_difference(values, references);
}

}  // namespace

void study_inner(const Settings& settings, Findings& findings) {
  const int d = settings.degree.value_or(2);
  Table shown{fmt::format("Inner integral I(s) of log|s - t| B_i(t), d = {}, for the most central "
                          "B-spline",
                          d),
              {"h", "i", "minimum at", "I there", "I'' there"}};
  Table minima{"inner-minima", {"h", "i", "s", "integral", "second_derivative"}};
  Table curves{"inner", {"h", "i", "s", "integral"}};
  Chart chart{"Inner integral of the most central B-spline", {"s", false, -1, 1}, {"I(s)"}};
  Series dots{.label = "minimum", .colour = "#000", .line = Line::none, .marker = Marker::circle};
  for (const Index elements : element_counts(5, 4, settings)) {
    const UniformBasis basis(d, elements);
    const comparison::ElementSeries series(basis);
    const Index i = basis.size() / 2;
    const Function inner = [&](double s) { return series.log_integrals(s)[i]; };
    const std::string h = mesh_size_text(elements);
    Series line{.label = fmt::format("h = {}, i = {}", h, i + 1)};
    const UniformBasis samples(1, std::max<Index>(400, 8 * elements));
    for (Index k = 0; k <= samples.elements(); ++k) {
      const Point p = line.points.emplace_back(samples.left(k), inner(samples.left(k)));
      curves.rows.push_back({{h, basis.h()}, count(i + 1), fixed(p.real()), fixed(p.imag())});
    }
    chart.series.push_back(line);

    const double s = minimiser(inner, basis.knots_of(i).front(), basis.knots_of(i).back());
    const double step = basis.h() / 1000;
    const double bend = (inner(s - step) - 2 * inner(s) + inner(s + step)) / (step * step);
    dots.points.emplace_back(s, inner(s));
    // A hat function's kink makes the second derivative infinite.
    shown.rows.push_back({{h, basis.h()},
                          count(i + 1),
                          fixed(s, 4),
                          fixed(inner(s), 6),
                          d > 1 ? fixed(bend) : Cell{}});
  }
  chart.series.push_back(dots);
  minima.rows = shown.rows;
  shown.notes = {"I'' grows like 1/h, so a fixed number of outer nodes never resolves I better."};
  findings.shown.push_back(shown);
  findings.data.insert(findings.data.end(), {curves, minima});
  findings.figures.push_back({"inner", {chart}});
}

void study_moments(const Settings& settings, Findings& findings) {
  const int p = settings.qi_degree;
  Table shown{"Log moments: largest error of the integral of y^m log|y - z| over [-1, 1]", {"z"}};
  Table data{"moments", {"method", "degree", "z", "error"}};
  Chart chart{"Log moments against distance",
              {"distance z from the centre, in half-lengths", true},
              {"largest error", true}};
  constexpr int per_decade = 6;
  for (int k = -1; k <= 4; ++k) shown.rows.push_back({{fmt::format("{:g}", std::pow(10.0, k))}});
  // The quasi-interpolant has degree p, and its product with a B-spline d + p.
  const int product = settings.degree.value_or(3) + p;
  for (const auto& [degree, stable] : {std::pair{p, false}, {product, false}, {product, true}}) {
    const std::string method = stable ? "stable" : "closed form";
    Series series{.label = fmt::format("{}, m \u2264 {}", method, degree),
                  .marker = series_marker(static_cast<int>(chart.series.size()))};
    shown.headings.push_back(fmt::format("{}, m<={}", method, degree));
    for (int k = 0; k <= 5 * per_decade; ++k) {
      const double z = std::pow(10.0, static_cast<double>(k) / per_decade - 1);
      const double error = moment_error(stable ? stable_moment : closed_form_moment, degree, z);
      series.points.emplace_back(z, error);
      data.rows.push_back({{method}, count(degree), fixed(z), scientific(error)});
      if (k % per_decade == 0) shown.rows[k / per_decade].push_back(scientific(error, 1));
    }
    series.slope_points = stable ? 0 : 3 * per_decade;
    chart.series.push_back(series);
  }
  findings.shown.push_back(shown);
  findings.data.push_back(data);
  findings.figures.push_back({"moments", {chart}});
}

}  // namespace qibem::paper
