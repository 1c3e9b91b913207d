#include <doctest/doctest.h>

#include "core/base/physical_constants.hpp"
#include "core/line/modes.hpp"
#include "core/line/scattering.hpp"
#include "tests/support/lines.hpp"
#include "tests/support/refusal.hpp"

namespace qibem::line_test {
namespace {

using namespace test;

auto about(double value, double tolerance = 1e-12) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

Matrix times(const Matrix& a, const Matrix& b) { return matrix_product(a, Op::plain, b); }

Matrix column_of(const std::vector<double>& x) {
  return Matrix(ConstMatrixView{x.data(), std::ssize(x), 1, std::ssize(x)});
}

/// Relative, in the Frobenius norm.
double difference(Matrix a, const Matrix& b) {
  add_scaled(-1, b, a);
  double error = 0;
  double size = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    error += dot(a.column(j), a.column(j));
    size += dot(b.column(j), b.column(j));
  }
  return std::sqrt(error / size);
}

struct ClosedForm {
  Complex gamma;
  Complex reflection;
  Complex transmission;
};

ClosedForm closed_form(const Wave& wave, double metres, double frequency, double port = 50) {
  const double beta = 2 * pi * frequency * wave.delay;
  const Complex z(wave.resistance * std::sqrt(frequency / 1e9), beta * wave.impedance);
  const Complex y = beta / wave.impedance * Complex(wave.loss_tangent, 1);
  const Complex gamma = std::sqrt(z / y) * y;
  const Complex ratio = z / gamma / port;
  const Complex tangent = std::tanh(gamma * metres);
  const Complex pass = std::exp(-gamma * metres);
  const Complex divisor = 2.0 + (ratio + 1.0 / ratio) * tangent;
  return {gamma, (ratio - 1.0 / ratio) * tangent / divisor,
          4.0 * pass / (1.0 + pass * pass) / divisor};
}

/// The squared singular values of S, rising.
std::vector<double> power_gains(const Scattering& s) {
  const Index m = s.ports();
  Matrix real(2 * m, 2 * m);
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < m; ++i) {
      real(i, j) = real(m + i, m + j) = s(i, j).real();
      real(m + i, j) = s(i, j).imag();
      real(i, m + j) = -s(i, j).imag();
    }
  }
  Matrix gram = matrix_product(real, Op::transposed, real);
  return diagonalise(gram);
}

const Wave even{60, 6e-9, 0.02, 12};
const Wave odd{40, 5e-9, 0.01, 30};

TEST_CASE("one signal has its impedance, delay and attenuation") {
  const TransmissionLine line = single_line(even);
  const std::vector<Mode> modes = modes_of(line);
  REQUIRE(modes.size() == 1);
  CHECK(modes[0].voltages[0] == about(1));
  CHECK(modes[0].currents[0] == about(1.0 / 60));
  CHECK(modes[0].delay == about(6e-9));
  CHECK(modes[0].effective_permittivity() == about(std::pow(6e-9 * speed_of_light, 2)));
  CHECK(impedance_matrix(line)(0, 0) == about(60));
  CHECK_FALSE(pair_impedances(line));

  const double decibels = 20 / std::numbers::ln10;
  for (const double frequency : {1.0, 1e5, 1e9}) {
    CHECK(attenuation(line, modes[0], frequency).total() ==
          about(decibels * closed_form(even, 1, frequency).gamma.real()));
  }
  const Attenuation parts = attenuation(line, modes[0], 1e9);
  CHECK(parts.conductor == about(decibels * 12 / (2 * 60), 1e-4));
  CHECK(parts.dielectric == about(decibels * pi * 1e9 * 6e-9 * 0.02, 1e-4));
  CHECK(attenuation(line, modes[0], 0).total() == 0);
}

TEST_CASE("a symmetric pair has an even and an odd mode, even at one speed") {
  for (const double odd_delay : {5e-9, 6e-9}) {
    const TransmissionLine line = symmetric_pair(even, {40, odd_delay});
    const std::vector<Mode> modes = modes_of(line);
    REQUIRE(modes.size() == 2);
    CHECK(modes[0].voltages[1] * modes[1].voltages[1] == about(-1));
    for (const Mode& mode : modes) {
      const bool is_even = mode.voltages[1] > 0;
      CHECK(mode.voltages[0] == about(1));
      CHECK(mode.delay == about(is_even ? 6e-9 : odd_delay));
      CHECK(1 / mode.currents[0] == about(is_even ? 60 : 40));
    }
    const PairImpedances pair = pair_impedances(line).value_or(PairImpedances{});
    CHECK(2 * pair.odd == about(80));
    CHECK(pair.even / 2 == about(30));
    CHECK(impedance_matrix(line)(0, 1) == about(10));
  }
  CHECK_FALSE(pair_impedances(random_line(2, {})));
}

TEST_CASE("weak crosstalk is the difference of the even and the odd mode") {
  const Crosstalk found = crosstalk_of(symmetric_pair({50.1, 5.01e-9}, {49.9, 4.99e-9}));
  CHECK(found.near_end(0, 1) == about(0.2 / 200, 1e-4));
  CHECK(found.far_end(1, 0) == about(-0.02e-9 / 2, 1e-4));
  CHECK(found.near_end(0, 0) == 0);
}

TEST_CASE("the modes of random lines solve the telegrapher's equations") {
  for (const Index n : {2, 3, 12, 32}) {
    for (const bool uniform : {false, true}) {
      const TransmissionLine line = random_line(n, {}, uniform);
      const Matrix z = impedance_matrix(line);
      CHECK(difference(times(z, times(line.capacitance, z)), line.inductance) < 1e-12);
      const std::vector<Mode> modes = modes_of(line);
      REQUIRE(std::ssize(modes) == n);
      for (Index k = 0; k < n; ++k) {
        const Matrix v = column_of(modes[k].voltages);
        const Matrix i = column_of(modes[k].currents);
        CHECK(difference(times(line.inductance, i), scaled(v, modes[k].delay)) < 1e-12);
        CHECK(difference(times(line.capacitance, v), scaled(i, modes[k].delay)) < 1e-12);
        CHECK(difference(times(z, i), v) < 1e-12);
        if (uniform) CHECK(modes[k].delay == about(5e-9));
        if (k == 0) continue;
        CHECK(modes[k].delay <= modes[k - 1].delay * (1 + 1e-12));
        CHECK(std::abs(dot(modes[k].voltages, modes[k - 1].currents)) < 1e-13);
      }
    }
  }
}

TEST_CASE("S of one signal is the closed form") {
  // At 1 GHz, 0.1 m of the lossless line is half a wave.
  for (const Wave& wave : {even, Wave{75}, Wave{2}, Wave{50, 5e-9, 3, 1e5}}) {
    for (const double frequency : {1e-3, 1e6, 5e8, 1e9, 2e10}) {
      for (const double port : {50, 1000}) {
        const Scattering s(single_line(wave), 0.1, frequency, port);
        const ClosedForm exact = closed_form(wave, 0.1, frequency, port);
        // A resonance between mismatched ports magnifies the rounding.
        const double tolerance = 1e-13 * (1 + std::pow(port / wave.impedance, 2));
        CHECK(std::abs(s(0, 0) - exact.reflection) < tolerance);
        CHECK(std::abs(s(1, 1) - exact.reflection) < tolerance);
        CHECK(std::abs(s(1, 0) - exact.transmission) < tolerance);
      }
    }
  }
}

TEST_CASE("S of a symmetric pair is that of its even and odd modes, however long it is") {
  for (const double metres : {1e-6, 0.1, 3.0, 1e4, 1e12}) {
    const Scattering s(symmetric_pair(even, odd), metres, 7e9, 50);
    const ClosedForm e = closed_form(even, metres, 7e9);
    const ClosedForm o = closed_form(odd, metres, 7e9);
    CHECK(std::abs(s(0, 0) - (e.reflection + o.reflection) / 2.0) < 1e-13);
    CHECK(std::abs(s(1, 0) - (e.reflection - o.reflection) / 2.0) < 1e-13);
    CHECK(std::abs(s(2, 0) - (e.transmission + o.transmission) / 2.0) < 1e-13);
    CHECK(std::abs(s(3, 0) - (e.transmission - o.transmission) / 2.0) < 1e-13);
  }
}

TEST_CASE("S is unitary without losses, and passive with them") {
  for (const Index n : {1, 2, 3, 12, 32}) {
    for (const bool uniform : {false, true}) {
      const auto gains = power_gains({random_line(n, {}, uniform), 0.1, 2e10, 50});
      CHECK(gains.front() == about(1));
      CHECK(gains.back() == about(1));
      CHECK(power_gains({random_line(n, even, uniform), 0.1, 2e10, 50}).back() < 0.9);
    }
  }
}

TEST_CASE("at 0 Hz, and at half a wave in a uniform medium, a line is a set of wires") {
  const Scattering direct(random_line(3, even), 0.1, 0, 50);
  const Scattering resonant(random_line(3, {}, true), 0.1, 1e9, 50);
  for (Index i = 0; i < 6; ++i) {
    for (Index j = 0; j < 6; ++j) {
      const double wire = std::abs(i - j) == 3 ? 1 : 0;
      CHECK(direct(i, j) == wire);
      CHECK(std::abs(resonant(i, j) + wire) < 1e-13);
    }
  }
}

TEST_CASE("a phase that rounding would decide is refused") {
  for (const double frequency : {1e20, 1e200}) {
    const std::string message =
        refusal([&] { return Scattering(single_line({}), 1, frequency, 50); });
    CHECK(message.find("too many wavelengths") != std::string::npos);
  }
}

}  // namespace
}  // namespace qibem::line_test
