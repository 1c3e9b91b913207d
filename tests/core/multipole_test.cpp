#include "core/far_field/multipole.hpp"

#include <doctest/doctest.h>

#include <array>
#include <random>

#include "core/far_field/series.hpp"

namespace qibem::multipole_test {
namespace {

using Discs = std::vector<Disc>;

enum class Cloud { even, clustered, graded, repeated };
constexpr std::array clouds{Cloud::even, Cloud::clustered, Cloud::graded, Cloud::repeated};
constexpr double unit = 3;

double draw(std::mt19937& random) { return static_cast<double>(random()) * 0x1p-31 - 1; }

/// Discs of no radius.
Discs points(Cloud cloud, int count, std::mt19937& random) {
  Discs discs;
  for (int k = 0; k < count; ++k) {
    Point z{draw(random), draw(random)};
    if (cloud == Cloud::clustered) z = std::polar(1.0, k % 5 * 1.0) + z * std::pow(0.01, k % 5);
    if (cloud == Cloud::graded) z *= std::exp2(-40.0 * k / count);
    if (cloud == Cloud::repeated) z = {0.5, std::round(3 * z.imag())};
    discs.push_back({z});
  }
  return discs;
}

/// Charges at points, with a column for each measure.
struct Charges {
  Charges(Discs places, Index measures, std::mt19937& random)
      : at(std::move(places)), sizes(std::ssize(at), measures) {
    for (Index j = 0; j < measures; ++j) {
      for (double& size : sizes.column(j)) size = draw(random) / static_cast<double>(at.size());
    }
  }

  /// A charge does not act on its own place.
  [[nodiscard]] double potential(Index i, Index j, Point z) const {
    return z == at[i].centre ? 0 : sizes(i, j) * std::log(length(z - at[i].centre) / unit);
  }

  [[nodiscard]] double potential(Index j, Point z) const {
    long double sum = 0;
    for (Index i = 0; i < sizes.rows(); ++i) sum += potential(i, j, z);
    return static_cast<double>(sum);
  }

  void add_moments(Index i, const Disc& disc, MatrixView out) const {
    Complex power = 1;
    for (Index k = 0; k < series_terms; ++k, power *= (at[i].centre - disc.centre) / disc.radius) {
      for (Index j = 0; j < out.cols; ++j) {
        out(k, j) += sizes(i, j) * power.real();
        out(series_terms + k, j) += sizes(i, j) * power.imag();
      }
    }
  }

  [[nodiscard]] Matrix moments(const Disc& disc) const {
    Matrix all(series_size, sizes.cols());
    for (Index i = 0; i < sizes.rows(); ++i) add_moments(i, disc, all);
    return all;
  }

  Discs at;
  Matrix sizes;
};

/// On the rim, where the series converge most slowly.
Charges charges_in(const Disc& disc, Index measures, std::mt19937& random) {
  Discs rim;
  for (int k = 0; k < 7; ++k) {
    rim.push_back({disc.centre + std::polar(disc.radius, pi * draw(random))});
  }
  return {rim, measures, random};
}

double local_value(std::span<const double> series, const Disc& disc, Point z) {
  Complex sum;
  for (Index k = series_terms; k-- > 0;) {
    sum = sum * ((z - disc.centre) / disc.radius) + Complex(series[k], -series[series_terms + k]);
  }
  return sum.real();
}

/// The 2-norm of a - b.
double difference(const Matrix& a, const Matrix& b) {
  double norm = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) norm = std::hypot(norm, a(i, j) - b(i, j));
  }
  return norm;
}

Matrix direct_sum(const Charges& charges, const Discs& at) {
  Matrix sums(std::ssize(at), charges.sizes.cols());
  for (Index j = 0; j < sums.cols(); ++j) {
    for (Index a = 0; a < sums.rows(); ++a) sums(a, j) = charges.potential(j, at[a].centre);
  }
  return sums;
}

Matrix fast_sum(const Charges& charges, const Discs& at, Index leaf_size,
                const Executor& executor = run_serially) {
  const ClusterTree sources(charges.at, leaf_size, executor);
  const ClusterTree targets(at, leaf_size, executor);
  const Interactions interactions = find_interactions(targets, sources, max_ratio);
  Matrix sums(std::ssize(at), charges.sizes.cols());
  const auto moments_of = [&](Index leaf, MatrixView out) {
    set_zero(out);
    for (const Index i : sources.items(leaf)) charges.add_moments(i, sources[leaf].disc, out);
  };
  const auto use_locals = [&](Index leaf, ConstMatrixView locals) {
    for (Index j = 0; j < sums.cols(); ++j) {
      for (const Index a : targets.items(leaf)) {
        long double sum = local_value(locals.column(j), targets[leaf].disc, at[a].centre);
        for (const Index near : interactions.near[leaf]) {
          for (const Index i : sources.items(near)) sum += charges.potential(i, j, at[a].centre);
        }
        sums(a, j) += static_cast<double>(sum);
      }
    }
  };
  sum_far_field({targets, sources, interactions, unit}, sums.cols(), moments_of, use_locals,
                executor);
  return sums;
}

/// Gives the points radii and reaches that suit their distances from the origin.
Discs swollen(Discs discs, std::mt19937& random) {
  for (Disc& disc : discs) {
    disc.radius = 0.01 * length(disc.centre) * (1 + draw(random));
    disc.reach = 10 * disc.radius * (1 + draw(random));
  }
  return discs;
}

TEST_CASE("the multipole sum is the direct sum, on clustered, graded and repeated points") {
  std::mt19937 random(1);
  for (const Cloud cloud : clouds) {
    for (const Index measures : {1, 2, 5}) {
      CAPTURE(cloud);
      CAPTURE(measures);
      const Charges charges(points(cloud, 301, random), measures, random);
      const Discs others = points(cloud, 157, random);
      CHECK(difference(fast_sum(charges, others, 7), direct_sum(charges, others)) < 1e-13);
      CHECK(difference(fast_sum(charges, charges.at, 1), direct_sum(charges, charges.at)) < 1e-13);
    }
  }
}

TEST_CASE("the multipole sum is the direct sum for one, two or a few points") {
  std::mt19937 random(2);
  for (const int sources : {1, 2, 3, 33}) {
    for (const int targets : {1, 2, 3, 33}) {
      CAPTURE(sources);
      CAPTURE(targets);
      const Charges charges(points(Cloud::even, sources, random), 3, random);
      const Discs at = points(Cloud::graded, targets, random);
      for (const Index leaf_size : {1, 2, 64}) {
        CHECK(difference(fast_sum(charges, at, leaf_size), direct_sum(charges, at)) < 2e-14);
      }
    }
  }
}

TEST_CASE("the multipole sum does not depend on the order of its tasks") {
  std::mt19937 random(3);
  const Charges charges(points(Cloud::even, 301, random), 2, random);
  const auto backwards = [](Index count, const std::function<void(Index)>& body) {
    while (count-- > 0) body(count);
  };
  const Matrix forwards = fast_sum(charges, charges.at, 3);
  CHECK(difference(fast_sum(charges, charges.at, 3, backwards), forwards) == 0);
}

TEST_CASE("a cluster encloses its discs and their reach, and is cut only above the leaf size") {
  std::mt19937 random(4);
  for (const Cloud cloud : clouds) {
    CAPTURE(cloud);
    const Discs discs = swollen(points(cloud, 201, random), random);
    const ClusterTree tree(discs, 5, run_serially);
    Index outside = 0;
    for (Index node = 0; node < tree.size(); ++node) {
      const Disc& all = tree[node].disc;
      CHECK(tree[node].leaf() == (tree[node].items.size() <= 5));
      for (const Index i : tree.items(node)) {
        const double extent = length(discs[i].centre - all.centre) + discs[i].radius;
        outside += extent > all.radius * (1 + 1e-15) || discs[i].reach > all.reach ? 1 : 0;
      }
    }
    CHECK(outside == 0);
  }
}

TEST_CASE("each pair of a target and a source is either near or far, once") {
  std::mt19937 random(5);
  constexpr double ratio = 0.25;
  for (const Cloud cloud : clouds) {
    for (const int count : {1, 2, 201}) {
      CAPTURE(cloud);
      CAPTURE(count);
      const ClusterTree targets(swollen(points(cloud, count, random), random), 1, run_serially);
      const ClusterTree sources(swollen(points(cloud, 155, random), random), 3, run_serially);
      const Interactions found = find_interactions(targets, sources, ratio);
      std::vector<int> times(count * 155);
      Index misjudged = 0;
      const auto cover = [&](Index target, Index source, bool far) {
        const Disc& a = targets[target].disc;
        const Disc& b = sources[source].disc;
        const double gap = length(a.centre - b.centre) - a.radius - b.radius;
        const bool converges = std::max(convergence_ratio(a, b), convergence_ratio(b, a)) < ratio;
        misjudged += far != (converges && gap > std::max(a.reach, b.reach)) ? 1 : 0;
        misjudged += far || (targets[target].leaf() && sources[source].leaf()) ? 0 : 1;
        for (const Index i : targets.items(target)) {
          for (const Index j : sources.items(source)) ++times[i + j * count];
        }
      };
      for (Index node = 0; node < targets.size(); ++node) {
        for (const Index source : found.far[node]) cover(node, source, true);
        for (const Index source : found.near[node]) cover(node, source, false);
      }
      CHECK(std::ranges::count(times, 1) == std::ssize(times));
      CHECK(misjudged == 0);
    }
  }
}

TEST_CASE("shifts of moments and of local series lose nothing, up to the last term") {
  std::mt19937 random(6);
  const Disc outer{{0.3, -0.2}, 2};
  for (const double radius : {1.9, 1.0, 1e-9}) {
    CAPTURE(radius);
    const Disc inner{outer.centre + std::polar(2 - radius, pi * draw(random)), radius};
    const Charges charges = charges_in(inner, 3, random);
    Matrix moments(series_size, 3);
    shift_moments(inner, outer, charges.moments(inner), moments);
    CHECK(difference(moments, charges.moments(outer)) < 2e-14);

    Matrix locals(series_size, 1);
    for (double& term : locals.column(0)) term = draw(random);
    Matrix shifted(series_size, 1);
    shift_locals(outer, inner, locals, shifted);
    for (const Disc& z : charges.at) {
      CHECK(std::abs(local_value(shifted.column(0), inner, z.centre) -
                     local_value(locals.column(0), outer, z.centre)) < 1e-13);
    }
  }
}

TEST_CASE("two discs at the least separation interact to the tolerance that is asked for") {
  std::mt19937 random(7);
  const Disc a{{0.3, -0.2}, 1};
  for (const double radius : {1.0, 1e-3, 50.0}) {
    const double apart = 1 + radius + (1 / max_ratio - 1) * std::max(1.0, radius);
    const Disc b{a.centre + std::polar(apart, pi * draw(random)), radius};
    const Charges in_a = charges_in(a, 3, random);
    const Charges in_b = charges_in(b, 2, random);
    const Matrix potentials = direct_sum(in_b, in_a.at);
    Matrix wanted(3, 2);
    for (Index i = 0; i < 3; ++i) {
      for (Index j = 0; j < 2; ++j) {
        wanted(i, j) = -dot(in_a.sizes.column(i), potentials.column(j)) / (2 * pi);
      }
    }
    for (const double tolerance : {1e-4, 1e-9, 1e-14}) {
      CAPTURE(radius);
      CAPTURE(tolerance);
      Matrix found(3, 2);
      interaction(a, in_a.moments(a), b, in_b.moments(b), unit, tolerance, found);
      CHECK(difference(found, wanted) < 0.1 * tolerance);
    }
  }
}

}  // namespace
}  // namespace qibem::multipole_test
