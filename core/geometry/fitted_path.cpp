#include <fmt/format.h>

#include <array>
#include <optional>
#include <utility>

#include "core/base/errors.hpp"
#include "core/geometry/shapes.hpp"

namespace qibem {
namespace {

constexpr int samples = 24;     // Chebyshev intervals on which a piece is examined
constexpr int fit_degree = 16;  // the most of them that it keeps
constexpr int probes = 4096;    // evenly spaced points that every piece must meet
constexpr std::size_t max_pieces = 20000;

/// Bezier coefficients of (2u - 1) times the polynomial with coefficients b.
std::vector<WidePoint> times_x(const std::vector<WidePoint>& b) {
  const auto n = static_cast<long double>(b.size());
  std::vector<WidePoint> product(b.size() + 1);
  for (std::size_t k = 0; k < b.size(); ++k) {
    product[k] -= (1 - static_cast<long double>(k) / n) * b[k];
    product[k + 1] += static_cast<long double>(k + 1) / n * b[k];
  }
  return product;
}

/// Bezier coefficients of a Chebyshev series, by way of its powers of x.
std::vector<WidePoint> bezier_form(std::span<const WidePoint> chebyshev) {
  const std::size_t count = chebyshev.size();
  std::vector<WidePoint> powers(count);
  std::vector<long double> previous(count + 1);
  std::vector<long double> current(count + 1);
  current[0] = 1;
  for (std::size_t n = 0; n < count; ++n) {
    for (std::size_t k = 0; k <= n; ++k) powers[k] += chebyshev[n] * current[k];
    for (std::size_t k = 0; k <= n + 1; ++k) {
      previous[k] = (k > 0 ? (n > 0 ? 2 : 1) * current[k - 1] : 0) - previous[k];
    }
    std::swap(previous, current);
  }
  std::vector<WidePoint> b{powers.back()};
  for (std::size_t k = count - 1; k-- > 0;) {
    b = times_x(b);
    for (WidePoint& value : b) value += powers[k];
  }
  return b;
}

Point clenshaw(std::span<const Point> chebyshev, double x) {
  Point next;
  Point after;
  for (std::size_t n = chebyshev.size(); n-- > 1;) {
    after = std::exchange(next, chebyshev[n] + 2 * x * next - after);
  }
  return chebyshev[0] + x * next - after;
}

class Fitter {
 public:
  Fitter(const std::function<Point(double)>& f, double s0, double s1)
      : f_(f), s0_(s0), s1_(s1), range_(s1 - s0) {
    // Rounding in f comes from the size of its values and from that of its argument.
    Box box;
    double path_length = 0;
    for (int k = 0; k < probes; ++k) {
      const double s = s0 + range_ * (k + 1 / std::numbers::e) / probes;
      const Point p = sample(s);
      box.add(p);
      if (k > 0) path_length += length(p - probes_.back().point);
      probes_.push_back({s, p});
    }
    size_ = box.diameter();
    if (size_ == 0) throw InputError("the curve is a single point; make x or y depend on s");
    noise_ = 2e-16 * (std::max(length(box.low), length(box.high)) +
                      path_length * std::max(std::abs(s0), std::abs(s1)) / range_);
    if (scatter(s0, s1, 1e-7) > 1e-3 * size_) {
      throw InputError(
          "the curve is too rough to follow; check its formulas for a huge frequency, or for a "
          "difference that loses most of its digits");
    }
  }

  /// Fits from the left, each time as far as one piece reaches, so that a kink becomes an end.
  [[nodiscard]] Path fit() const {
    Path path;
    for (double a = s0_; a < s1_; a = path.back().s1) {
      if (path.size() == max_pieces) {
        throw InputError(fmt::format(
            "the curve needs over {} polynomial pieces to reach s = {}; its formulas are too "
            "rough or lose too many digits",
            max_pieces, a));
      }
      path.push_back(longest_piece(a, s1_));
      if (length(path.back().points.back() - path.front().points.front()) > 100 * size_) {
        throw InputError(fmt::format(
            "the curve runs off to infinity at s = {:.4g}; choose a range without the pole", a));
      }
    }
    std::erase_if(path, [](const Piece& piece) { return size_of(piece) == 0; });
    return path;
  }

 private:
  [[nodiscard]] Point sample(double s) const {
    const Point p = f_(s);
    if (!std::isfinite(dot(p, p))) {
      throw InputError(fmt::format(
          "the curve is ({}, {}) at s = {}; its formulas must be finite on the whole range",
          p.real(), p.imag(), s));
    }
    return p;
  }

  /// The rounding that f shows on [a, b], which cancellation can raise far above noise_: the median
  /// over five places of its sixth differences, at a step of this fraction of b - a.
  [[nodiscard]] double scatter(double a, double b, double step) const {
    std::array<double, 5> levels{};
    for (int place = 0; place < 5; ++place) {
      std::array<Point, 12> d;
      for (int k = 0; k < 12; ++k) d[k] = sample(a + (b - a) * (0.0917 + 0.2 * place + k * step));
      for (int order = 1; order <= 6; ++order) {
        for (int k = 0; k + order < 12; ++k) d[k] = d[k + 1] - d[k];
      }
      for (int k = 0; k < 6; ++k) levels[place] += std::norm(d[k]) / (6 * 924);  // 12 choose 6
    }
    std::ranges::sort(levels);
    return std::sqrt(levels[2]);
  }

  [[nodiscard]] Piece longest_piece(double a, double end) const {
    double bad = end;
    double good = end;
    std::optional<Piece> piece;
    while (!(piece = try_piece(a, good))) {
      if (good - a < 1e-14 * range_ || a + (good - a) / 2 == a || a + (good - a) / 2 == good) {
        return bridge(a, good);
      }
      bad = good;
      good = a + (good - a) / 2;
    }
    // If the piece ends short of a kink, a longer one fails abruptly there. Move up to it.
    if (good == end || try_piece(good, bad)) return *piece;
    for (double middle = (good + bad) / 2; good < middle && middle < bad;
         middle = (good + bad) / 2) {
      const std::optional<Piece> longer = try_piece(a, middle);
      if (longer) piece = longer;
      (longer ? good : bad) = middle;
    }
    return *piece;
  }

  /// A chord across a point where the derivative is unbounded.
  [[nodiscard]] Piece bridge(double a, double b) const {
    // Unlike a jump, a steep rise such as a cube root's goes on growing in a wider interval.
    const double rise = length(sample(b) - sample(a));
    const double margin = 1e4 * (b - a);
    const double wider =
        length(sample(std::min(s1_, b + margin)) - sample(std::max(s0_, a - margin)));
    if (rise > 1e-6 * size_ && (rise > 1e-2 * size_ || wider < 2 * rise)) {
      throw InputError(fmt::format(
          "the curve jumps by {:.3g} at s = {}; make its formulas continuous, or give the parts "
          "as separate curves",
          rise, a));
    }
    return {{sample(a), sample(b)}, {}, a, b};
  }

  [[nodiscard]] std::optional<Piece> try_piece(double a, double b) const {
    static const auto cosines = [] {
      std::array<long double, std::size_t{2} * samples> c{};
      for (int k = 0; k < 2 * samples; ++k) {
        c[k] = std::cos(std::numbers::pi_v<long double> * k / samples);
      }
      return c;
    }();
    std::array<WidePoint, samples + 1> values;
    Box box;
    for (int k = 0; k <= samples; ++k) {
      const Point p = sample(k == 0 ? b : static_cast<double>(a + (b - a) * (1 + cosines[k]) / 2));
      box.add(p);
      values[k] = WidePoint(p) / (k % samples == 0 ? 2.0L : 1.0L);
    }
    std::array<WidePoint, samples + 1> c{};
    double tail = 0;
    for (int n = 0; n <= samples; ++n) {
      for (int k = 0; k <= samples; ++k) c[n] += values[k] * cosines[n * k % (2 * samples)];
      c[n] *= (n % samples == 0 ? 1.0L : 2.0L) / samples;
      if (n > fit_degree) tail = std::max(tail, length(Point(c[n])));
    }
    // The limit keeps a jump from passing for rounding in a very short interval.
    if (tail > noise_ + 1e-8 * size_) return std::nullopt;
    double noise =
        std::max(noise_, 2e-16 * box.diameter() * std::max(std::abs(a), std::abs(b)) / (b - a));
    if (tail > noise) noise = std::max(noise, 2 * scatter(a, b, 1.0123e-4));
    if (tail > noise) return std::nullopt;
    int degree = fit_degree;
    while (degree > 1 && length(Point(c[degree])) <= noise / 4) --degree;
    // The constant and linear terms absorb what was cut, so that both ends are met.
    std::array<WidePoint, 2> ends{(WidePoint(sample(b)) + WidePoint(sample(a))) / 2.0L,
                                  (WidePoint(sample(b)) - WidePoint(sample(a))) / 2.0L};
    for (int n = 2; n <= degree; ++n) ends[n % 2] -= c[n];
    std::ranges::copy(ends, c.begin());
    Piece piece{{}, {}, a, b};
    for (const WidePoint p : bezier_form(std::span(c).first(degree + 1)))
      piece.points.emplace_back(p);
    piece.points.front() = sample(a);
    piece.points.back() = sample(b);
    // Samples off the Chebyshev grid guard against aliasing and narrow features.
    for (int k = 0; k < 61; ++k) {
      const double u = (k + 0.382) / 61;
      if (length(point_at(piece, u) - sample(a + u * (b - a))) > 30 * noise) return std::nullopt;
    }
    const std::vector<Point> series(c.begin(), c.begin() + degree + 1);
    for (auto probe = std::ranges::upper_bound(probes_, a, {}, &Probe::s);
         probe != probes_.end() && probe->s < b; ++probe) {
      const Point fitted = clenshaw(series, 2 * (probe->s - a) / (b - a) - 1);
      if (length(fitted - probe->point) > 100 * noise) return std::nullopt;
    }
    return piece;
  }

  struct Probe {
    double s = 0;
    Point point;
  };

  const std::function<Point(double)>& f_;
  std::vector<Probe> probes_;
  double s0_;
  double s1_;
  double range_;
  double size_ = 0;
  double noise_ = 0;
};

}  // namespace

Path fitted_path(const std::function<Point(double)>& f, double s0, double s1) {
  if (!(s0 < s1 && std::isfinite(s1 - s0))) {
    throw InputError(
        fmt::format("the range is [{}, {}]; give a finite one that increases", s0, s1));
  }
  return Fitter(f, s0, s1).fit();
}

}  // namespace qibem
