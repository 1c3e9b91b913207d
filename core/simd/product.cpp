#include "core/simd/product.hpp"

#include <array>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/product.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The right factor, with entry (k, j) at data[k * inner + j * outer].
struct Right {
  const double* data;
  Index inner;
  Index outer;
};

/// Sums `vectors` x `columns` registers of the product from row i, and hands each to
/// emit(vector, destination).
template <int vectors, int columns, class D, class Emit>
HWY_INLINE void register_block(D d, ConstMatrixView a, Right b, MatrixView c, Index i, Emit emit) {
  constexpr Index lanes = hn::MaxLanes(D());
  std::array<std::array<hn::Vec<D>, vectors>, columns> sums;
#pragma GCC unroll 16
  for (int n = 0; n < vectors * columns; ++n) sums[n / vectors][n % vectors] = hn::Zero(d);
  const double* left = a.data + i;
  for (Index k = 0; k < a.cols; ++k, left += a.stride, b.data += b.inner) {
#pragma GCC unroll 16
    for (int n = 0; n < vectors * columns; ++n) {
      hn::Vec<D>& sum = sums[n / vectors][n % vectors];
      sum = hn::MulAdd(hn::LoadU(d, left + n % vectors * lanes),
                       hn::Set(d, b.data[n / vectors * b.outer]), sum);
    }
  }
#pragma GCC unroll 16
  for (int n = 0; n < vectors * columns; ++n) {
    emit(sums[n / vectors][n % vectors], &c(i + n % vectors * lanes, n / vectors));
  }
}

template <Write write, class D>
struct WholeVector {
  HWY_INLINE void operator()(hn::Vec<D> sum, double* to) const {
    if constexpr (write == Write::stream) {
      hn::Stream(sum, D(), to);
    } else {
      hn::StoreU(write == Write::add ? hn::Add(sum, hn::LoadU(D(), to)) : sum, D(), to);
    }
  }
};

template <Write write, class D>
struct SomeLanes {
  Range lanes;
  HWY_INLINE void operator()(hn::Vec<D> sum, double* to) const {
    if constexpr (write == Write::stream) {
      // A masked store would reach into a line that is being streamed, and halve the speed.
      // Being volatile, these cannot be merged into one.
      std::array<double, 8> values{};
      hn::StoreU(sum, D(), values.data());
#pragma GCC unroll 8
      for (Index k = 0; k < 8; ++k) {
        if (lanes.contains(k)) static_cast<volatile double*>(to)[k] = values[k];
      }
      return;
    }
    const auto mask = hn::AndNot(hn::FirstN(D(), lanes.begin), hn::FirstN(D(), lanes.end));
    hn::BlendedStore(write == Write::add ? hn::Add(sum, hn::LoadU(D(), to)) : sum, mask, D(), to);
  }
};

/// All rows of some columns. Rows before `head` and after the last whole vector come from
/// vectors that overlap their neighbours.
template <Write write, int columns, class D>
HWY_INLINE void column_strip(D d, ConstMatrixView a, Right b, MatrixView c, Index head) {
  constexpr Index lanes = hn::MaxLanes(D());
  // As many sums as hide the latency and fit the registers; streams fill whole cache lines.
  constexpr int vectors = lanes >= 8 || columns == 1 ? 4 : write == Write::stream ? 2 : 3;
  if (head > 0) register_block<1, columns>(d, a, b, c, 0, SomeLanes<write, D>{{0, head}});
  Index i = head;
  for (; i + vectors * lanes <= c.rows; i += vectors * lanes) {
    register_block<vectors, columns>(d, a, b, c, i, WholeVector<write, D>());
  }
  if (vectors > 2 && i + 2 * lanes <= c.rows) {
    register_block<2, columns>(d, a, b, c, i, WholeVector<write, D>());
    i += 2 * lanes;
  }
  if (i + lanes <= c.rows) {
    register_block<1, columns>(d, a, b, c, i, WholeVector<write, D>());
    i += lanes;
  }
  if (i < c.rows) {
    register_block<1, columns>(d, a, b, c, c.rows - lanes,
                               SomeLanes<write, D>{{lanes - (c.rows - i), lanes}});
  }
}

template <Write write, class D>
HWY_NOINLINE void all_columns(D d, ConstMatrixView a, Right b, MatrixView c, Index head) {
  Index j = 0;
  const auto from_j = [&] { return Right{b.data + j * b.outer, b.inner, b.outer}; };
  while (j + 4 <= c.cols) {
    column_strip<write, 4>(d, a, from_j(), c.column_block({j, j + 4}), head);
    j += 4;
  }
  if (j + 2 <= c.cols) {
    column_strip<write, 2>(d, a, from_j(), c.column_block({j, j + 2}), head);
    j += 2;
  }
  if (j < c.cols) column_strip<write, 1>(d, a, from_j(), c.column_block({j, j + 1}), head);
}

template <class D>
void cached(D d, ConstMatrixView a, Right b, MatrixView c, Write write) {
  if (write == Write::add) return all_columns<Write::add>(d, a, b, c, 0);
  all_columns<Write::assign>(d, a, b, c, 0);
}

void multiply(ConstMatrixView a, const double* b, Index inner, Index outer, MatrixView c,
              Write write) {
  using Full = hn::CappedTag<double, 8>;
  constexpr Index lanes = hn::MaxLanes(Full());
  if (a.cols == 0) return write == Write::add ? void() : set_zero(c);
  const Right right{b, inner, outer};
  if (c.rows < 2) return cached(hn::CappedTag<double, 1>(), a, right, c, write);
  if (c.rows < lanes) return cached(hn::CappedTag<double, 2>(), a, right, c, write);
  if (write != Write::stream || c.stride % lanes != 0) return cached(Full(), a, right, c, write);
  const auto address = static_cast<Index>(reinterpret_cast<std::uintptr_t>(c.data) / 8);
  all_columns<Write::stream>(Full(), a, right, c, floor_mod(-address, lanes));
}

/// A block of c, each entry the dot product of a column of a with one of b. The last vector
/// overlaps its neighbour, less the lanes that are summed already.
template <int rows, int columns, class D>
HWY_INLINE void dot_block(D d, double scale, ConstMatrixView a, ConstMatrixView b, MatrixView c) {
  constexpr Index lanes = hn::MaxLanes(D());
  std::array<hn::Vec<D>, std::size_t{rows} * columns> sums;
#pragma GCC unroll 12
  for (int n = 0; n < rows * columns; ++n) sums[n] = hn::Zero(d);
  const auto add = [&](Index k, auto keep) HWY_ATTR {
#pragma GCC unroll 12
    for (int n = 0; n < rows * columns; ++n) {
      sums[n] = hn::MulAdd(hn::LoadU(d, &a(k, n / columns)), keep(hn::LoadU(d, &b(k, n % columns))),
                           sums[n]);
    }
  };
  Index k = 0;
  for (; k + lanes <= a.rows; k += lanes) add(k, [](hn::Vec<D> v) HWY_ATTR { return v; });
  if (k < a.rows) {
    const auto summed = hn::FirstN(d, k + lanes - a.rows);
    add(a.rows - lanes, [&](hn::Vec<D> v) HWY_ATTR { return hn::IfThenZeroElse(summed, v); });
  }
#pragma GCC unroll 12
  for (int n = 0; n < rows * columns; ++n)
    c(n / columns, n % columns) += scale * hn::GetLane(hn::SumOfLanes(d, sums[n]));
}

template <int columns, class D>
HWY_INLINE void dot_strip(D d, double scale, ConstMatrixView a, ConstMatrixView b, MatrixView c) {
  const auto from = [&](Index i) { return ConstMatrixView{&a(0, i), a.rows, 0, a.stride}; };
  Index i = 0;
  for (; i + 4 <= c.rows; i += 4)
    dot_block<4, columns>(d, scale, from(i), b, {&c(i, 0), 0, 0, c.stride});
  for (; i < c.rows; ++i) dot_block<1, columns>(d, scale, from(i), b, {&c(i, 0), 0, 0, c.stride});
}

template <class D>
HWY_NOINLINE void all_dots(D d, double scale, ConstMatrixView a, ConstMatrixView b, MatrixView c) {
  Index j = 0;
  for (; j + 3 <= c.cols; j += 3)
    dot_strip<3>(d, scale, a, b.column_block({j, j + 3}), c.column_block({j, j + 3}));
  for (; j < c.cols; ++j)
    dot_strip<1>(d, scale, a, b.column_block({j, j + 1}), c.column_block({j, j + 1}));
}

void dots(double scale, ConstMatrixView a, ConstMatrixView b, MatrixView c) {
  using Full = hn::CappedTag<double, 8>;
  if (a.rows >= static_cast<Index>(hn::MaxLanes(Full()))) return all_dots(Full(), scale, a, b, c);
  if (a.rows > 0) all_dots(hn::CappedTag<double, 1>(), scale, a, b, c);
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(multiply);
HWY_EXPORT(dots);

void product(ConstMatrixView a, ConstMatrixView b, MatrixView c, Write write) {
  HWY_DYNAMIC_DISPATCH(multiply)(a, b.data, 1, b.stride, c, write);
}

void outer_product(ConstMatrixView a, ConstMatrixView b, MatrixView c, Write write) {
  HWY_DYNAMIC_DISPATCH(multiply)(a, b.data, b.stride, 1, c, write);
}

void add_transposed_product(double scale, ConstMatrixView a, ConstMatrixView b, MatrixView c) {
  if (std::min(c.rows, c.cols) < 12) return HWY_DYNAMIC_DISPATCH(dots)(scale, a, b, c);
  // Many columns repay turning a round, which spares the sums across the lanes.
  thread_local Scratch room;
  for (Index first = 0; first < a.cols; first += 48) {
    const Range strip{first, std::min(a.cols, first + 48)};
    const MatrixView turned = room.matrix(strip.size(), a.rows);
    for (Index i = 0; i < strip.size(); ++i) {
      for (Index k = 0; k < a.rows; ++k) turned(i, k) = scale * a(k, first + i);
    }
    product(turned, b, c.row_block(strip), Write::add);
  }
}

void finish_streaming() { hwy::FlushStream(); }

}  // namespace qibem
#endif
