#include "core/simd/series_kernels.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/series_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {

HWY_INLINE Numbers load(const double* terms) {
  return {hn::LoadU(D(), terms), hn::LoadU(D(), terms + series_terms)};
}
HWY_INLINE void store(Numbers z, double* terms) {
  hn::StoreU(z.re, D(), terms);
  hn::StoreU(z.im, D(), terms + series_terms);
}

void powers(std::span<const Point> z, MatrixView out) {
  const D d;
  for (Index b = 0; b < std::ssize(z); ++b) {
    // The first vector doubles its filled lanes at each step: lane k gets z^bit if k has that bit.
    Numbers power = all(1);
    Numbers step = all(z[b]);
    for (Index bit = 1; bit < lanes; bit *= 2) {
      const hn::RebindToSigned<D> di;
      const auto has = hn::RebindMask(d, hn::TestBit(hn::Iota(di, 0), hn::Set(di, bit)));
      const Numbers next = times(power, step);
      power = {hn::IfThenElse(has, next.re, power.re), hn::IfThenElse(has, next.im, power.im)};
      step = times(step, step);
    }
    for (Index k = 0; k < series_terms; k += lanes) {
      store(power, &out(k, b));
      power = times(power, step);
    }
  }
}

void scale(const double* factors, Index terms, ConstMatrixView in, MatrixView out,
           bool accumulate) {
  for (Index k = 0; k < terms; k += lanes) {
    const Numbers factor = load(factors + k);
    for (Index j = 0; j < in.cols; ++j) {
      Numbers value = times(factor, load(&in(k, j)));
      if (accumulate) {
        const Numbers before = load(&out(k, j));
        value = {hn::Add(before.re, value.re), hn::Sub(before.im, value.im)};
      }
      store(value, &out(k, j));
    }
  }
}

void columns(ConstMatrixView z, MatrixView real, MatrixView imaginary) {
  const D d;
  for (Index a = 0; a < z.rows; a += lanes) {
    hn::StoreU(each(1), d, &real(a, 0));
    hn::StoreU(each(0), d, &imaginary(a, 0));
  }
  for (Index k = 1; k < real.cols; ++k) {
    for (Index a = 0; a < z.rows; a += lanes) {
      const Numbers power =
          times(Numbers{hn::LoadU(d, &z(a, 0)), hn::LoadU(d, &z(a, 1))},
                Numbers{hn::LoadU(d, &real(a, k - 1)), hn::LoadU(d, &imaginary(a, k - 1))});
      hn::StoreU(power.re, d, &real(a, k));
      hn::StoreU(power.im, d, &imaginary(a, k));
    }
  }
}

void deflate(MatrixView s, const double* v, double* r, double* norms) {
  const D d;
  constexpr int vectors = lanes >= 8 ? 8 : 4;
  for (Index first = 0; first < series_size; first += vectors * lanes) {
    std::array<Vector, vectors> sums;
    std::array<Vector, vectors> squares;
#pragma GCC unroll 8
    for (int n = 0; n < vectors; ++n) sums[n] = squares[n] = hn::Zero(d);
    for (Index j = 0; j < s.cols; ++j) {
#pragma GCC unroll 8
      for (int n = 0; n < vectors; ++n) {
        sums[n] = hn::MulAdd(hn::LoadU(d, &s(first + n * lanes, j)), hn::Set(d, v[j]), sums[n]);
      }
    }
    for (Index j = 0; j < s.cols; ++j) {
      const Vector share = hn::Set(d, v[j]);
#pragma GCC unroll 8
      for (int n = 0; n < vectors; ++n) {
        double* entry = &s(first + n * lanes, j);
        const Vector rest = hn::NegMulAdd(sums[n], share, hn::LoadU(d, entry));
        hn::StoreU(rest, d, entry);
        squares[n] = hn::MulAdd(rest, rest, squares[n]);
      }
    }
#pragma GCC unroll 8
    for (int n = 0; n < vectors; ++n) {
      hn::StoreU(sums[n], d, r + first + n * lanes);
      hn::StoreU(squares[n], d, norms + first + n * lanes);
    }
  }
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(powers);
HWY_EXPORT(scale);
HWY_EXPORT(columns);
HWY_EXPORT(deflate);

void power_series(std::span<const Point> z, MatrixView out) {
  HWY_DYNAMIC_DISPATCH(powers)(z, out);
}

void scale_series(const double* factors, Index terms, ConstMatrixView in, MatrixView out,
                  bool accumulate) {
  HWY_DYNAMIC_DISPATCH(scale)(factors, terms, in, out, accumulate);
}

void power_columns(ConstMatrixView z, MatrixView real, MatrixView imaginary) {
  HWY_DYNAMIC_DISPATCH(columns)(z, real, imaginary);
}

void deflate_series(MatrixView s, const double* v, double* r, double* norms) {
  HWY_DYNAMIC_DISPATCH(deflate)(s, v, r, norms);
}

}  // namespace qibem
#endif
