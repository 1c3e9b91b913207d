#include "tests/support/reference_system.hpp"

#include "core/base/lapack.hpp"
#include "core/quadrature/gauss.hpp"
#include "core/spline/bspline.hpp"
#include "tests/support/cells.hpp"

namespace qibem::test {
namespace {

/// Nodes on a part of a cell, with their weights of arc length. The matrices are (node, B-spline of
/// the element), and the slopes are derivatives along the arc.
struct Sampled {
  std::vector<Real> parameters;
  std::vector<Jet> jets;
  std::vector<double> weights;
  Matrix densities;
  Matrix potentials;
  Matrix slopes;
};

/// Between all B-splines, with the double layer's normal pointing to the right of its curve.
struct Operators {
  const Space& space;
  Space potential;
  double unit;
  Matrix single{space.size(), space.size()};
  Matrix hyper{potential.size(), potential.size()};
  Matrix twofold{space.size(), potential.size()};

  [[nodiscard]] Sampled sample(const Cell& cell, Real from, Real to, const WideRule& rule) const {
    const int d = space.degree();
    const Mesh& mesh = space.on(cell.curve).mesh();
    const Real left = wide(mesh.breaks[cell.element]);
    const Real right = wide(mesh.breaks[cell.element + 1]);
    std::vector<double> knots(2 * d + 2);
    std::vector<double> more_knots(2 * d + 4);
    space.on(cell.curve).local_knots(cell.element, knots);
    potential.on(cell.curve).local_knots(cell.element, more_knots);
    const Index count = std::ssize(rule);
    Sampled found{{}, {}, {}, Matrix(count, d + 1), Matrix(count, d + 2), Matrix(count, d + 2)};
    for (Index a = 0; a < count; ++a) {
      const Real t =
          found.parameters.emplace_back((from + to) / 2 + (to - from) / 2 * rule[a].first);
      const Real speed = found.jets.emplace_back(jet(*cell.segment, t)).speed;
      found.weights.push_back(static_cast<double>((to - from) / 2 * rule[a].second * speed));
      const double x =
          std::clamp(static_cast<double>((2 * t - left - right) / (right - left)), -1.0, 1.0);
      std::array<std::array<double, max_element_splines>, 3> values{};
      bspline_values(knots, d, d, x, values[0]);
      bspline_values(more_knots, d + 1, d + 1, x, values[1]);
      bspline_values(more_knots, d, d + 1, x, values[2]);
      const auto ramp = [&](int k) {
        return k < 1 || k > d + 1
                   ? 0
                   : (d + 1) * values[2][k - 1] / (more_knots[k + d + 1] - more_knots[k]);
      };
      for (int k = 0; k <= d + 1; ++k) {
        if (k <= d) found.densities(a, k) = values[0][k];
        found.potentials(a, k) = values[1][k];
        found.slopes(a, k) =
            (ramp(k) - ramp(k + 1)) * static_cast<double>(2 / (right - left) / speed);
      }
    }
    return found;
  }

  /// Adds left^T kernel right to the entries of two cells' B-splines.
  static void add(const Space& rows, const Cell& row, ConstMatrixView left, ConstMatrixView kernel,
                  const Space& cols, const Cell& col, ConstMatrixView right, Matrix& to) {
    Matrix half(kernel.rows, right.cols);
    gemm(1, kernel, Op::plain, right, Op::plain, 0, half);
    for (Index j = 0; j < right.cols; ++j) {
      for (Index i = 0; i < left.cols; ++i) {
        to(unknown(rows, row.curve, rows.on(row.curve).first_spline(row.element) + i),
           unknown(cols, col.curve, cols.on(col.curve).first_spline(col.element) + j)) +=
            dot(left.column(i), half.column(j));
      }
    }
  }

  void add_logarithm(const Cell& row, const Sampled& x, Range at, const Cell& col,
                     const Sampled& y) {
    Matrix kernel(at.size(), std::ssize(y.jets));
    for (Index b = 0; b < kernel.cols(); ++b) {
      for (Index a = at.begin; a < at.end; ++a) {
        kernel(a - at.begin, b) =
            (std::log(unit) - log_distance(x.jets[a].position, y.jets[b].position)) / (2 * pi) *
            x.weights[a] * y.weights[b];
      }
    }
    add(space, row, x.densities.view().row_block(at), kernel, space, col, y.densities, single);
    add(potential, row, x.slopes.view().row_block(at), kernel, potential, col, y.slopes, hyper);
  }

  void add_double_layer(const Cell& row, const Sampled& x, const Cell& col, const Sampled& y) {
    Matrix kernel(std::ssize(x.jets), std::ssize(y.jets));
    for (Index b = 0; b < kernel.cols(); ++b) {
      const Wide normal =
          Wide(y.jets[b].velocity.imag(), -y.jets[b].velocity.real()) / y.jets[b].speed;
      for (Index a = 0; a < kernel.rows(); ++a) {
        const Wide apart = x.jets[a].position - y.jets[b].position;
        const Real along = apart.real() * normal.real() + apart.imag() * normal.imag();
        kernel(a, b) = static_cast<double>(along / std::max(1e-34L, std::norm(apart))) / (2 * pi) *
                       x.weights[a] * y.weights[b];
      }
    }
    add(space, row, x.densities, kernel, potential, col, y.potentials, twofold);
  }
};

WideRule wide_gauss(int nodes) {
  WideRule rule;
  for (int a = 0; a < nodes; ++a)
    rule.emplace_back(gauss_rule(nodes).nodes[a], gauss_rule(nodes).weights[a]);
  return rule;
}

/// Cuts the cells until none is longer than a twelfth of the unit, which keeps the kernels smooth
/// between the ends of cells.
std::vector<Cell> short_cells(std::vector<Cell> cells, double unit) {
  for (std::size_t k = 0; k < cells.size(); ++k) {
    while (std::abs(jet(*cells[k].segment, cells[k].to).position -
                    jet(*cells[k].segment, cells[k].from).position) > unit / 12) {
      Cell second = cells[k];
      cells[k].to = second.from = (second.from + second.to) / 2;
      cells.push_back(second);
    }
  }
  return cells;
}

bool are_close(const Sampled& a, const Sampled& b) {
  const auto chord = [](const Sampled& x) {
    return std::abs(x.jets.back().position - x.jets.front().position);
  };
  const auto middle = [](const Sampled& x) { return x.jets[x.jets.size() / 2].position; };
  return std::abs(middle(a) - middle(b)) < 0.8L * (chord(a) + chord(b));
}

void integrate_operators(const std::vector<Cell>& cells, Operators& all) {
  const WideRule rule = tanh_sinh();
  const WideRule finer_rule = tanh_sinh(50);  // the double layer's kernel is like 1 / r at a corner
  std::vector<Sampled> finer;
  std::vector<Sampled> fine;
  std::vector<Sampled> coarse;
  for (const Cell& cell : cells) {
    finer.push_back(all.sample(cell, cell.from, cell.to, finer_rule));
    fine.push_back(all.sample(cell, cell.from, cell.to, rule));
    coarse.push_back(all.sample(cell, cell.from, cell.to, wide_gauss(30)));
  }
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell& cell = cells[i];
    const Sampled& x = fine[i];
    for (std::size_t j = 0; j < cells.size(); ++j) {
      if (j == i) continue;
      const std::vector<Sampled>& samples = are_close(x, fine[j]) ? fine : coarse;
      all.add_logarithm(cell, samples[i], {0, std::ssize(samples[i].jets)}, cells[j], samples[j]);
      const std::vector<Sampled>& dipoles = &samples == &fine ? finer : coarse;
      all.add_double_layer(cell, dipoles[i], cells[j], dipoles[j]);
    }
    for (Index a = 0; a < std::ssize(x.jets); ++a) {
      all.add_logarithm(cell, x, {a, a + 1}, cell,
                        all.sample(cell, cell.from, x.parameters[a], rule));
      all.add_logarithm(cell, x, {a, a + 1}, cell,
                        all.sample(cell, x.parameters[a], cell.to, rule));
    }
    // This kernel is smooth, and two rules keep the nodes apart.
    all.add_double_layer(cell, all.sample(cell, cell.from, cell.to, wide_gauss(20)), cell,
                         all.sample(cell, cell.from, cell.to, wide_gauss(21)));
  }
}

/// to += factor left^T middle right.
void add_form(double factor, ConstMatrixView left, ConstMatrixView middle, ConstMatrixView right,
              MatrixView to) {
  Matrix half(middle.rows, right.cols);
  gemm(1, middle, Op::plain, right, Op::plain, 0, half);
  gemm(factor, left, Op::transposed, half, Op::plain, 1, to);
}

/// (node, unknown).
Matrix values_on(const Space& space, const Cell& cell, ConstMatrixView basis,
                 const Matrix& coefficients, Index unknowns) {
  Matrix values(basis.rows, unknowns);
  for (Index k = 0; k < basis.cols; ++k) {
    const Index row =
        unknown(space, cell.curve, space.on(cell.curve).first_spline(cell.element) + k);
    for (Index j = 0; j < coefficients.cols(); ++j) {
      for (Index a = 0; a < basis.rows; ++a) values(a, j) += basis(a, k) * coefficients(row, j);
    }
  }
  return values;
}

/// The terms without a kernel: half of u against t on every bank, and the transfer coefficient.
void add_masses(const Boundary& boundary, const Operators& all, const Coupling& coupling,
                const Traces& traces, const Cell& cell, Matrix& system) {
  const Index n = system.rows();
  const Sampled x = all.sample(cell, cell.from, cell.to, wide_gauss(24));
  for (const Bank bank : both_banks) {
    const Index zone = coupling.zones.at(cell.curve, bank);
    if (zone == no_region) continue;
    const Matrix t = values_on(all.space, cell, x.densities,
                               traces.densities[coupling.zones.bank_of(cell.curve, zone)], n);
    const Matrix mean = values_on(all.space, cell, x.densities, traces.means, n);
    const Matrix own = values_on(all.potential, cell, x.potentials, traces.potentials[bank], n);
    for (Index a = 0; a < t.rows(); ++a) {
      const bool robin = boundary.curves[cell.curve].condition == Condition::robin;
      const double transfer =
          robin ? coupling.transfer[cell.curve]({static_cast<double>(x.parameters[a])}) /
                      coupling.zones.coefficient(0)
                : 0;
      const auto u = [&](Index j) { return own(a, j) + mean(a, j); };
      for (Index j = 0; j < n; ++j) {
        for (Index i = 0; i < n; ++i)
          system(i, j) -=
              x.weights[a] * (coupling.weight(zone) * (t(a, i) * u(j) + u(i) * t(a, j)) / 2 +
                              transfer * u(i) * u(j));
      }
    }
  }
}

}  // namespace

Matrix galerkin_system(const Boundary& boundary, const Space& space, const Unknowns& unknowns,
                       double unit) {
  const Index n = unknowns.size();
  const Zones& zones = unknowns.coupling().zones;
  const std::vector<Cell> cells = short_cells(cells_of(boundary, space), unit);
  Operators all{space, potential_space(boundary, space), unit};
  integrate_operators(cells, all);
  Matrix identity(n, n);
  for (Index i = 0; i < n; ++i) identity(i, i) = 1;
  const Traces traces = unknowns.traces(identity, {});

  Matrix system(n, n);
  for (Index zone = 0; zone < zones.size(); ++zone) {
    Matrix t(space.size(), n);
    Matrix u(all.potential.size(), n);  // times the sign of the normal out of the zone
    for (const Index c : zones.curves(zone)) {
      copy(traces.densities[zones.bank_of(c, zone)].view().row_block(space.unknowns(c)),
           t.view().row_block(space.unknowns(c)));
      for (const Bank bank : both_banks) {
        const Range rows = all.potential.unknowns(c);
        for (Index j = 0; j < n && zones.at(c, bank) == zone; ++j) {
          for (Index i = rows.begin; i < rows.end; ++i)
            u(i, j) += boundary.curves[c].orientation(bank) * traces.potentials[bank](i, j);
        }
      }
    }
    const double k = unknowns.coupling().weight(zone);
    Matrix across(n, n);
    add_form(-k, t, all.twofold, u, across);
    add_form(k, t, all.single, t, system);
    add_form(-k, u, all.hyper, u, system);
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) system(i, j) += across(i, j) + across(j, i);
    }
  }
  for (const Cell& cell : cells)
    add_masses(boundary, all, unknowns.coupling(), traces, cell, system);
  return system;
}

}  // namespace qibem::test
