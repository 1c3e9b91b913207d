#include "core/simd/distances.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/distances.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// The mathematics needs the target that the two headers above select.
#include <hwy/contrib/math/math-inl.h>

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

void logs(ConstMatrixView x, std::span<const Place> y, double unit, MatrixView out) {
  const D d;
  const Vector scale = hn::Set(d, 1 / (unit * unit));
  for (Index b = 0; b < std::ssize(y); ++b) {
    const Place source = y[b];
    for (Index a = 0; a < x.rows; a += lanes) {
      const Vector square = hn::Mul(difference(x, a, source).square, scale);
      hn::StoreU(hn::Mul(hn::Set(d, 0.5), hn::Log(d, square)), d, &out(a, b));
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

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(logs);
HWY_EXPORT(inverses);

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

}  // namespace qibem
#endif
