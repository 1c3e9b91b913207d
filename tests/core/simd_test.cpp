#include <doctest/doctest.h>

#include <array>
#include <random>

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
