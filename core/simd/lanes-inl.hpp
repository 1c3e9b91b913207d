// Real and complex arithmetic on vectors. Like the kernels, it is compiled once for each target.

#if defined(QIBEM_LANES_TOGGLE) == defined(HWY_TARGET_TOGGLE)
#ifdef QIBEM_LANES_TOGGLE
#undef QIBEM_LANES_TOGGLE
#else
#define QIBEM_LANES_TOGGLE
#endif

#include <hwy/highway.h>

#include <bit>
#include <cstdint>

#include "core/base/matrix.hpp"
#include "core/base/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using D = hn::CappedTag<double, 8>;
using Vector = hn::Vec<D>;
using Mask = hn::Mask<D>;
inline constexpr Index lanes = hn::MaxLanes(D());

HWY_INLINE Vector each(double x) { return hn::Set(D(), x); }

struct Numbers {
  Vector re;
  Vector im;
};

HWY_INLINE Numbers all(Complex z) { return {each(z.real()), each(z.imag())}; }
HWY_INLINE Numbers minus(Numbers a, Numbers b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Numbers times(Numbers a, Vector b) { return {a.re * b, a.im * b}; }
HWY_INLINE Numbers times(Numbers a, Numbers b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.re, b.im, a.im * b.re)};
}
/// a b + c.
HWY_INLINE Numbers times_plus(Numbers a, Vector b, Numbers c) {
  return {hn::MulAdd(a.re, b, c.re), hn::MulAdd(a.im, b, c.im)};
}
HWY_INLINE Numbers times_plus(Numbers a, Numbers b, Numbers c) {
  return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
          hn::MulAdd(a.re, b.im, hn::MulAdd(a.im, b.re, c.im))};
}
/// |a|^2, but at least a tiny positive number.
HWY_INLINE Vector square(Numbers a) {
  return hn::MulAdd(a.re, a.re, hn::MulAdd(a.im, a.im, each(1e-180)));
}
HWY_INLINE Numbers inverse(Numbers a) { return times({a.re, hn::Neg(a.im)}, each(1) / square(a)); }
HWY_INLINE Numbers choose(Mask first, Numbers a, Numbers b) {
  return {hn::IfThenElse(first, a.re, b.re), hn::IfThenElse(first, a.im, b.im)};
}

/// y - x_a for a vector of rows from a, with x from place_columns().
HWY_INLINE Numbers difference(ConstMatrixView x, Index a, const Place& y) {
  const auto column = [&](Index k) { return hn::LoadU(D(), &x(a, k)); };
  return {(each(y.coarse.real()) - column(0)) + (each(y.fine.real()) - column(2)),
          (each(y.coarse.imag()) - column(1)) + (each(y.fine.imag()) - column(3))};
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

/// The argument of z, to 5e-16, but 0 on the whole real axis. A turn by a multiple of pi / 8 brings
/// it within the series of the arc tangent.
HWY_INLINE Vector argument(Numbers z) {
  const Vector x = hn::Abs(z.re);
  const Vector y = hn::Abs(z.im);
  const Vector low = hn::Min(x, y);
  const Vector high = hn::Max(hn::Max(x, y), each(1e-300));
  const Mask past_first = low > each(0.1989) * high;
  const Mask past_second = low > each(0.6682) * high;
  const auto by_sector = [&](double second, double third) {
    return hn::IfThenElse(past_second, each(third), hn::IfThenElseZero(past_first, each(second)));
  };
  const Vector slope = by_sector(0.41421356237309504880, 1);
  const Vector s = hn::NegMulAdd(slope, high, low) / hn::MulAdd(slope, low, high);
  const Vector s2 = s * s;
  const Vector s4 = s2 * s2;
  Vector series = each(0);
#pragma GCC unroll 6
  for (int k = 21; k > 0; k -= 4)
    series = hn::MulAdd(series, s4, hn::NegMulAdd(s2, each(1.0 / (k + 2)), each(1.0 / k)));
  Vector angle = hn::MulAdd(s, series, by_sector(pi / 8, pi / 4));
  angle = hn::IfThenElse(y > x, each(pi / 2) - angle, angle);
  angle = hn::IfThenElse(z.re < each(0), each(pi) - angle, angle);
  return hn::IfThenZeroElse(y == each(0), hn::CopySign(angle, z.im));
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
