#include "parallel/dense/dense_matrix.hpp"

#include <atomic>

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "parallel/dense/half_layout.hpp"
#include "parallel/runtime/memory.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

using Part = FillOptions::Part;

/// Each thread fills whole columns, so it alone touches their pages. The threads take the strips
/// in order, and the last ones are narrower, so that all finish together.
void for_each_strip(Index columns, const Progress& progress,
                    const std::function<void(Range)>& fill) {
  const Index threads = thread_count();
  std::vector<Range> strips;
  for (Index first = 0, width = 512; first < columns; first += width) {
    while (threads > 1 && width > 32 && columns - first < 2 * threads * width) width /= 2;
    strips.push_back({first, std::min(columns, first + width)});
  }
  std::atomic<std::size_t> next = 0;
  std::atomic<Index> done = 0;
  run_in_parallel(std::ssize(strips), [&](Index) {
    const Range strip = strips[next++];
    fill(strip);
    progress("assembling",
             static_cast<double>(done += strip.size()) / static_cast<double>(columns));
  });
}

/// A matrix that fits in the cache is better left there for the factorisation.
bool beyond_cache(Index order) { return order > 1500; }

/// Starting OpenMP's team beside oneTBB's costs more than it saves on such a matrix.
void run_lapack(Index order, const std::function<void()>& calls) {
  if (beyond_cache(order)) return calls();
  run_in_parallel(1, [&](Index) { calls(); });
}

class SymmetricMatrix final : public DenseMatrix {
 public:
  SymmetricMatrix(const Operator& matrix, const Progress& progress)
      : layout_(matrix.size()),
        first_(std::min(matrix.definite(), layout_.cut)),
        second_(matrix.definite() - first_),
        buffer_(layout_.entries()) {
    const Index n = layout_.order;
    const Index cut = layout_.cut;
    const bool streaming = beyond_cache(n);
    for_each_strip(cut, progress, [&](Range strip) {
      const Range second = overlap(strip, {0, n - cut});
      if (!second.empty()) {
        matrix.fill({cut, cut + second.end}, second.shifted(cut), trailing().column_block(second),
                    {.part = Part::upper, .streaming = streaming});
      }
      const Range rows{strip.begin, n};
      matrix.fill(rows, strip, leading().block(rows, strip),
                  {.part = Part::lower, .streaming = streaming});
    });
  }

  void factorise() override {
    std::optional<Index> failed;
    run_lapack(layout_.order, [&] {
      failed = signed_cholesky(corner(), Triangle::lower, first_);
      if (failed) return;
      trsm(Side::right, corner(), Triangle::lower, Op::transposed, below());
      syrk(-1, below().column_block({0, first_}), Op::plain, Triangle::upper, trailing());
      if (first_ < layout_.cut)
        syrk(1, below().column_block({first_, layout_.cut}), Op::plain, Triangle::upper,
             trailing());
      failed = signed_cholesky(trailing(), Triangle::upper, second_);
      if (failed) *failed += layout_.cut;
    });
    if (!failed) return;
    throw Breakdown(
        "the matrix is not definite to rounding: some gap or cusp is too narrow for the elements "
        "beside it; refine the mesh at a gap, grade it less at a cusp, or lower its degree",
        failed);
  }

  void solve(MatrixView b) const override {
    const MatrixView top = b.row_block({0, layout_.cut});
    const MatrixView bottom = b.row_block({layout_.cut, layout_.order});
    run_lapack(layout_.order, [&] {
      trsm(Side::left, corner(), Triangle::lower, Op::plain, top);
      const MatrixView negative = top.row_block({first_, top.rows});
      negate(negative);
      gemm(-1, below(), Op::plain, top, Op::plain, 1, bottom);
      negate(negative);
      trsm(Side::left, trailing(), Triangle::upper, Op::transposed, bottom);
      negate(bottom.row_block({second_, bottom.rows}));
      trsm(Side::left, trailing(), Triangle::upper, Op::plain, bottom);
      gemm(-1, below(), Op::transposed, bottom, Op::plain, 1, top);
      negate(negative);
      trsm(Side::left, corner(), Triangle::lower, Op::transposed, top);
    });
  }

 private:
  [[nodiscard]] MatrixView leading() const { return layout_.leading(buffer_.data()); }
  [[nodiscard]] MatrixView trailing() const { return layout_.trailing(buffer_.data()); }
  [[nodiscard]] MatrixView corner() const { return leading().row_block({0, layout_.cut}); }
  [[nodiscard]] MatrixView below() const {
    return leading().row_block({layout_.cut, layout_.order});
  }

  HalfLayout layout_;
  /// How many rows of the corner, and of the trailing square, are positive.
  Index first_;
  Index second_;
  HugeBuffer buffer_;
};

class GeneralMatrix final : public DenseMatrix {
 public:
  GeneralMatrix(const Operator& matrix, const Progress& progress)
      : order_(matrix.size()), buffer_(padded_stride(order_) * order_) {
    for_each_strip(order_, progress, [&](Range strip) {
      matrix.fill({0, order_}, strip, entries().column_block(strip),
                  {.streaming = beyond_cache(order_)});
    });
  }

  void factorise() override {
    bool regular = false;
    run_lapack(order_, [&] { regular = lu(entries(), pivots_); });
    if (regular) return;
    throw Breakdown(
        "the matrix is singular; give the quadrature more nodes, or use the scheme \"auto\"");
  }

  void solve(MatrixView b) const override {
    run_lapack(order_, [&] { lu_solve(entries(), pivots_, b); });
  }

 private:
  [[nodiscard]] MatrixView entries() const {
    return {buffer_.data(), order_, order_, padded_stride(order_)};
  }

  Index order_;
  HugeBuffer buffer_;
  std::vector<int> pivots_;
};

}  // namespace

DenseBackend local_backend() {
  return {1,
          [](const Operator& matrix, const Progress& progress) -> std::unique_ptr<DenseMatrix> {
            if (matrix.symmetric()) return std::make_unique<SymmetricMatrix>(matrix, progress);
            return std::make_unique<GeneralMatrix>(matrix, progress);
          },
          [](double order, bool symmetric) {
            return 8 * (order + 24) * (symmetric ? order / 2 + 16 : order);
          },
          [] { return available_memory(); }};
}

}  // namespace qibem
