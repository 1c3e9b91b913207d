#include "core/line/modes.hpp"

#include <array>
#include <tuple>

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/base/physical_constants.hpp"
#include "core/base/point.hpp"

namespace qibem {
namespace {

/// Voltages V with V^T C V = 1, and (C V)^T L (C V) the diagonal of the squared delays, which rise.
struct ModalBasis {
  Matrix voltages;
  std::vector<double> squared_delays;
};

ModalBasis modal_basis(const TransmissionLine& line) {
  Matrix root = line.capacitance;
  if (cholesky(root, Triangle::lower))
    throw RunError("the line's capacitance matrix is not positive definite; refine the mesh");
  for (Index j = 1; j < root.cols(); ++j) std::ranges::fill(root.column(j).first(j), 0.0);
  ModalBasis basis{
      matrix_product(root, Op::transposed, matrix_product(line.inductance, Op::plain, root)), {}};
  basis.squared_delays = diagonalise(basis.voltages);
  trsm(Side::left, root, Triangle::lower, Op::transposed, basis.voltages);
  return basis;
}

/// Any mixture of modes of one speed is a mode.
void untangle_equal_speeds(ModalBasis& basis, double tolerance) {
  const std::vector<double>& squares = basis.squared_delays;
  for (Range same; same.end < std::ssize(squares);) {
    same = {same.end, same.end + 1};
    while (same.end < std::ssize(squares) &&
           squares[same.end] <= (1 + tolerance) * squares[same.begin])
      ++same.end;
    const MatrixView own = basis.voltages.view().column_block(same);
    Matrix rotation = matrix_product(own, Op::transposed, own);
    std::ignore = diagonalise(rotation);
    copy(matrix_product(own, Op::plain, rotation), own);
  }
}

std::vector<double> image_of(const Matrix& a, std::span<const double> x) {
  std::vector<double> y(x.size());
  for (Index i = 0; i < a.cols(); ++i) y[i] = dot(a.column(i), x);  // a is symmetric
  return y;
}

double form_of(const Matrix& a, std::span<const double> x) { return dot(image_of(a, x), x); }

Mode mode_with(const TransmissionLine& line, std::span<const double> voltages) {
  // The first that is about the greatest is positive, so that rounding does not choose the sign.
  const double greatest = std::abs(voltages[largest_entry(voltages)]);
  const double leading =
      *std::ranges::find_if(voltages, [&](double v) { return std::abs(v) > 0.99 * greatest; });
  Mode mode;
  for (const double v : voltages) mode.voltages.push_back(v / std::copysign(greatest, leading));
  mode.currents = image_of(line.capacitance, mode.voltages);
  mode.delay =
      std::sqrt(form_of(line.inductance, mode.currents) / dot(mode.currents, mode.voltages));
  for (double& current : mode.currents) current /= mode.delay;
  return mode;
}

}  // namespace

double Mode::effective_permittivity() const { return std::pow(speed_of_light * delay, 2); }

std::vector<Mode> modes_of(const TransmissionLine& line) {
  ModalBasis basis = modal_basis(line);
  untangle_equal_speeds(basis, std::clamp(2 * line.estimate, 1e-12, 1e-3));
  std::vector<Mode> modes;
  for (Index k = line.size() - 1; k >= 0; --k)
    modes.push_back(mode_with(line, basis.voltages.column(k)));
  return modes;
}

Matrix impedance_matrix(const TransmissionLine& line) {
  ModalBasis basis = modal_basis(line);
  Matrix root(line.size(), line.size());
  for (Index k = 0; k < line.size(); ++k) {
    for (Index i = 0; i < line.size(); ++i)
      root(k, i) = basis.voltages(i, k) * std::pow(basis.squared_delays[k], 0.25);
  }
  return symmetrised(matrix_product(root, Op::transposed, root));
}

std::optional<PairImpedances> pair_impedances(const TransmissionLine& line) {
  const auto balanced = [&](const Matrix& a) {
    return std::abs(a(0, 0) - a(1, 1)) <= std::max(1e-4, 2 * line.estimate) * a(0, 0);
  };
  if (line.size() != 2 || !balanced(line.capacitance) || !balanced(line.inductance))
    return std::nullopt;
  const auto impedance = [&](double sign) {
    const std::array pattern{1.0, sign};
    return std::sqrt(form_of(line.inductance, pattern) / form_of(line.capacitance, pattern));
  };
  return PairImpedances{impedance(-1), impedance(1)};
}

std::optional<MixedImpedances> mixed_impedances(const TransmissionLine& line) {
  if (line.size() != 2) return std::nullopt;
  if (const std::optional<PairImpedances> pair = pair_impedances(line))
    return MixedImpedances{2 * pair->odd, pair->even / 2};
  const Matrix z = impedance_matrix(line);
  const double differential = z(0, 0) + z(1, 1) - 2 * z(0, 1);
  return MixedImpedances{differential, (z(0, 0) * z(1, 1) - z(0, 1) * z(0, 1)) / differential};
}

Crosstalk crosstalk_of(const TransmissionLine& line) {
  Crosstalk found{{line.size(), line.size()}, {line.size(), line.size()}};
  const Matrix z = impedance_matrix(line);
  const Matrix delays = matrix_product(z, Op::plain, line.capacitance);
  for (Index i = 0; i < line.size(); ++i) {
    for (Index j = 0; j < line.size(); ++j) {
      if (i == j) continue;
      const double own_c = std::sqrt(line.capacitance(i, i) * line.capacitance(j, j));
      const double own_l = std::sqrt(line.inductance(i, i) * line.inductance(j, j));
      const double c = -line.capacitance(i, j) / own_c;
      const double l = line.inductance(i, j) / own_l;
      const double ratio = std::sqrt(z(j, j) / z(i, i));
      found.near_end(i, j) = (c + l) / 4;
      found.far_end(i, j) = -(delays(i, j) * ratio + delays(j, i) / ratio) / 2;
    }
  }
  return found;
}

bool is_lossless(const TransmissionLine& line) {
  for (Index k = 0; k < line.size(); ++k) {
    if (line.lossy_capacitance(k, k) > 0) return false;
  }
  return !line.skin;
}

Attenuation attenuation(const TransmissionLine& line, const Mode& mode, double frequency) {
  if (frequency == 0) return {};
  const double phase = 2 * pi * frequency * mode.delay;
  // These are r / (omega l) and g / (omega c).
  const double reactive = phase * dot(mode.voltages, mode.currents);
  const double series = form_of(line.resistance(frequency), mode.currents) / reactive;
  const double shunt = form_of(line.conductance(frequency), mode.voltages) / reactive;
  if (!(series + shunt > 0)) return {};
  const double nepers = -phase * std::sqrt(Complex(1, -series) * Complex(1, -shunt)).imag();
  const double unit = 20 / std::numbers::ln10 * nepers / (series + shunt);
  return {unit * series, unit * shunt};
}

}  // namespace qibem
