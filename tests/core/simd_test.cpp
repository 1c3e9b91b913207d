#include <doctest/doctest.h>

#include <array>
#include <random>

#include "core/simd/cross.hpp"
#include "core/simd/dispatch.hpp"
#include "core/simd/distances.hpp"
#include "core/simd/product.hpp"

using namespace qibem;

namespace {

template <class Body>
void on_every_target(Body body) {
  const std::vector<std::string> targets = simd_targets();
  for (const std::string& target : targets) {
    CAPTURE(target);
    use_simd_target(target);
    body();
  }
  use_simd_target(targets.front());
}

/// Small integers, whose products are exact.
Matrix integers(Index rows, Index cols, std::mt19937& random) {
  Matrix a(rows, cols);
  for (Index j = 0; j < cols; ++j) {
    for (double& value : a.column(j)) value = static_cast<double>(random() % 19) - 9;
  }
  return a;
}

struct Cross {
  Index rank = 0;
  double error = 0;
};

/// The cross approximation of a matrix, in room that is full of NaN.
Cross cross_of(const Matrix& a, double tolerance) {
  std::array<Scratch, 3> room;
  for (Scratch& part : room) std::fill_n(part.matrix(64, 64).data, 64 * 64, std::nan(""));
  const Index most = std::min(a.rows(), a.cols());
  const MatrixView c = room[0].matrix(a.rows(), a.cols());
  const MatrixView left = room[1].matrix(a.rows(), most);
  const MatrixView right = room[2].matrix(a.cols(), most);
  copy(a, c);
  Cross cross{cross_approximation(c, tolerance, left, right)};
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      double rest = a(i, j);
      for (Index k = 0; k < cross.rank; ++k) rest -= left(i, k) * right(j, k);
      REQUIRE(std::isfinite(rest));
      cross.error = std::max(cross.error, std::abs(rest));
    }
  }
  return cross;
}

}  // namespace

TEST_CASE("logarithms of distances are accurate over all scales") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Place> x;
  x.reserve(2001);
  for (int k = 0; k < 2001; ++k) {
    x.push_back({std::polar(std::exp((k % 2 == 0 ? 150 : 1) * uniform(random)), 1.0 * k), 0});
  }
  on_every_target([&] {
    std::array<Scratch, 2> room;
    const MatrixView logs = room[0].matrix(std::ssize(x), 1);
    log_distances(place_columns(x, room[1]), std::array{Place{}}, 2, logs);
    for (Index a = 0; a < logs.rows; ++a) {
      const long double exact = std::log(std::abs(std::complex<long double>(x[a].coarse)) / 2);
      REQUIRE(std::abs(logs(a, 0) - exact) < 5e-16 * std::max(1.0L, std::abs(exact)));
    }
  });
}

TEST_CASE("products of every shape and alignment are right, and touch nothing beside them") {
  on_every_target([] {
    std::mt19937 random(5);
    for (int trial = 0; trial < 300; ++trial) {
      const auto below = [&](unsigned limit) { return static_cast<Index>(random() % limit); };
      const Matrix a = integers(1 + below(70), below(20), random);
      const Matrix b = integers(a.cols(), 1 + below(9), random);
      const Range rows = Range{0, a.rows()}.shifted(below(9));
      const Matrix before = integers(80, 10, random);
      Matrix after = before;
      const MatrixView c = after.view().block(rows, {0, b.cols()});
      const int way = trial % 4;
      if (way < 3) {
        product(a, b, c, static_cast<Write>(way));
        finish_streaming();
      } else {
        Matrix turned(a.cols(), a.rows());
        transpose(a, turned);
        add_transposed_product(1, turned, b, c);
      }
      Index wrong = 0;
      for (Index j = 0; j < after.cols(); ++j) {
        for (Index i = 0; i < after.rows(); ++i) {
          const bool inside = rows.contains(i) && j < b.cols();
          double sum = inside && way % 2 == 0 ? 0 : before(i, j);
          for (Index k = 0; inside && k < a.cols(); ++k) sum += a(i - rows.begin, k) * b(k, j);
          wrong += after(i, j) != sum ? 1 : 0;
        }
      }
      REQUIRE(wrong == 0);
    }
  });
}

TEST_CASE("cross approximation finds the rank of a product of any shape") {
  on_every_target([] {
    std::mt19937 random(7);
    for (Index trial = 0; trial < 200; ++trial) {
      const Index rank = trial % 7;
      const auto side = [&] { return static_cast<Index>(random() % 40); };
      Matrix a(rank + side(), rank + side());
      Matrix u = integers(a.rows(), rank, random);
      Matrix v = integers(a.cols(), rank, random);
      for (Index k = 0; k < rank; ++k) u(k, k) = v(k, k) = 100;  // so both have full rank
      outer_product(u, v, a);
      const Cross cross = cross_of(a, 1e-9);
      REQUIRE(cross.rank == rank);
      REQUIRE(cross.error <= 1e-9);
    }
  });
}

TEST_CASE("cross approximation halves the rank of a matrix that is graded on both sides") {
  Matrix a(16, 16);  // 0.1^(i + j) times Hilbert's matrix: its rows reach 1e-15 only at the end
  for (Index j = 0; j < 16; ++j) {
    for (Index i = 0; i < 16; ++i) a(i, j) = std::pow(0.1, i + j) / static_cast<double>(i + j + 1);
  }
  on_every_target([&] {
    const Cross cross = cross_of(a, 1e-15);
    CHECK(cross.rank <= 8);
    CHECK(cross.error < 1.5e-15);
    CHECK(cross_of(a, 0).error < 3e-16);
  });
}
