#include "core/simd/distances.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/distances.cpp"
#include <hwy/foreach_target.h>

#include "core/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {

void logs(ConstMatrixView x, std::span<const Place> y, double unit, MatrixView out) {
  const D d;
  const Vector scale = hn::Set(d, 1 / (unit * unit));
  for (Index b = 0; b < std::ssize(y); ++b) {
    // Two short loops overlap their iterations better than one long one.
    const Place source = y[b];
    double* const column = &out(0, b);
    for (Index a = 0; a < x.rows; a += lanes) {
      hn::StoreU(square(difference(x, a, source)) * scale, d, column + a);
    }
    for (Index a = 0; a < x.rows; a += lanes) {
      hn::StoreU(half_log(hn::LoadU(d, column + a)), d, column + a);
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
      const Numbers z = difference(x, a, source);
      const Vector over = each(1) / square(z);
      const Vector vx = hn::LoadU(d, &v(a, 0));
      const Vector vy = hn::LoadU(d, &v(a, 1));
      hn::StoreU((wy * z.re - wx * z.im) * over, d, &by_y(a, b));
      hn::StoreU((vx * z.im - vy * z.re) * over, d, &by_x(a, b));
    }
  }
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(logs);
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

void turning_rates(ConstMatrixView x, ConstMatrixView v, std::span<const Place> y,
                   std::span<const Point> w, MatrixView by_y, MatrixView by_x) {
  HWY_DYNAMIC_DISPATCH(turns)(x, v, y, w, by_y, by_x);
}

}  // namespace qibem
#endif
