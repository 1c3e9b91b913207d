#include "core/simd/distances.hpp"

#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/distances.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using D = hn::CappedTag<double, 8>;
using Vector = hn::Vec<D>;
constexpr Index lanes = hn::MaxLanes(D());

struct Difference {
  Vector x;
  Vector y;
  Vector square;  ///< at least a tiny positive number
};

/// y - x_a for a vector of rows from a.
HWY_INLINE Difference difference(ConstMatrixView x, Index a, const Place& y) {
  const D d;
  const Vector dx = hn::Add(hn::Sub(hn::Set(d, y.coarse.real()), hn::LoadU(d, &x(a, 0))),
                            hn::Sub(hn::Set(d, y.fine.real()), hn::LoadU(d, &x(a, 2))));
  const Vector dy = hn::Add(hn::Sub(hn::Set(d, y.coarse.imag()), hn::LoadU(d, &x(a, 1))),
                            hn::Sub(hn::Set(d, y.fine.imag()), hn::LoadU(d, &x(a, 3))));
  return {dx, dy, hn::MulAdd(dx, dx, hn::MulAdd(dy, dy, hn::Set(d, 1e-180)))};
}

/// Half the logarithm of normal numbers, to 3e-16 of the larger of 1 and the result. With
/// x = 2^e m and m within sqrt(2) of 1, half of log m is atanh((m - 1) / (m + 1)). Highway's Log
/// takes twice as long, for subnormal numbers and the last bit.
HWY_INLINE Vector half_log(Vector x) {
  const D d;
  const hn::RebindToUnsigned<D> du;
  constexpr auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  const auto biased = hn::ShiftRight<52>(
      hn::Add(hn::BitCast(du, x), hn::Set(du, bits(1) - bits(std::numbers::sqrt2 / 2))));
  const Vector m = hn::BitCast(
      d, hn::Sub(hn::Add(hn::BitCast(du, x), hn::Set(du, bits(1))), hn::ShiftLeft<52>(biased)));
  const Vector e =
      hn::Sub(hn::BitCast(d, hn::Or(biased, hn::Set(du, bits(0x1p52)))), hn::Set(d, 0x1p52 + 1023));
  const Vector s = hn::Div(hn::Sub(m, hn::Set(d, 1.0)), hn::Add(m, hn::Set(d, 1.0)));
  const Vector z = hn::Mul(s, s);
  const Vector z2 = hn::Mul(z, z);
  const auto pair = [&](int k) {
    return hn::MulAdd(z, hn::Set(d, 1.0 / (k + 2)), hn::Set(d, 1.0 / k));
  };
  const Vector series =
      hn::MulAdd(hn::MulAdd(hn::MulAdd(pair(15), z2, pair(11)), z2, pair(7)), z2, pair(3));
  return hn::MulAdd(hn::Mul(s, z), series, hn::MulAdd(e, hn::Set(d, std::numbers::ln2 / 2), s));
}

void logs(ConstMatrixView x, std::span<const Place> y, double unit, MatrixView out) {
  const D d;
  const Vector scale = hn::Set(d, 1 / (unit * unit));
  for (Index b = 0; b < std::ssize(y); ++b) {
    // Two short loops overlap their iterations better than one long one.
    const Place source = y[b];
    double* const column = &out(0, b);
    for (Index a = 0; a < x.rows; a += lanes) {
      hn::StoreU(hn::Mul(difference(x, a, source).square, scale), d, column + a);
    }
    for (Index a = 0; a < x.rows; a += lanes) {
      hn::StoreU(half_log(hn::LoadU(d, column + a)), d, column + a);
    }
  }
}

void inverses(ConstMatrixView x, std::span<const Place> y, MatrixView out) {
  const D d;
  for (Index b = 0; b < std::ssize(y); ++b) {
    const Place source = y[b];
    for (Index a = 0; a < x.rows; a += lanes) {
      const Difference z = difference(x, a, source);
      const Vector inverse = hn::Div(hn::Set(d, 1.0), z.square);
      hn::StoreU(hn::Mul(z.x, inverse), d, &out(a, 2 * b));
      hn::StoreU(hn::Neg(hn::Mul(z.y, inverse)), d, &out(a, 2 * b + 1));
    }
  }
}

void turns(ConstMatrixView x, ConstMatrixView v, std::span<const Place> y, std::span<const Point> w,
           MatrixView by_y, MatrixView by_x) {
  const D d;
  for (Index b = 0; b < std::ssize(y); ++b) {
    const Place source = y[b];
    const Vector wx = hn::Set(d, w[b].real());
    const Vector wy = hn::Set(d, w[b].imag());
    for (Index a = 0; a < x.rows; a += lanes) {
      const Difference z = difference(x, a, source);
      const Vector inverse = hn::Div(hn::Set(d, 1.0), z.square);
      const Vector vx = hn::LoadU(d, &v(a, 0));
      const Vector vy = hn::LoadU(d, &v(a, 1));
      hn::StoreU(hn::Mul(hn::Sub(hn::Mul(wy, z.x), hn::Mul(wx, z.y)), inverse), d, &by_y(a, b));
      hn::StoreU(hn::Mul(hn::Sub(hn::Mul(vx, z.y), hn::Mul(vy, z.x)), inverse), d, &by_x(a, b));
    }
  }
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(logs);
HWY_EXPORT(inverses);
HWY_EXPORT(turns);

MatrixView place_columns(std::span<const Place> places, Scratch& room) {
  const Index count = std::ssize(places);
  const MatrixView columns = room.matrix(count, 4);
  for (Index a = 0; a < columns.stride; ++a) {
    const Place& place = places[std::min(a, count - 1)];
    columns(a, 0) = place.coarse.real();
    columns(a, 1) = place.coarse.imag();
    columns(a, 2) = place.fine.real();
    columns(a, 3) = place.fine.imag();
  }
  return columns;
}

void log_distances(ConstMatrixView x, std::span<const Place> y, double unit, MatrixView out) {
  HWY_DYNAMIC_DISPATCH(logs)(x, y, unit, out);
}

void inverse_differences(ConstMatrixView x, std::span<const Place> y, MatrixView out) {
  HWY_DYNAMIC_DISPATCH(inverses)(x, y, out);
}

void turning_rates(ConstMatrixView x, ConstMatrixView v, std::span<const Place> y,
                   std::span<const Point> w, MatrixView by_y, MatrixView by_x) {
  HWY_DYNAMIC_DISPATCH(turns)(x, v, y, w, by_y, by_x);
}

}  // namespace qibem
#endif
