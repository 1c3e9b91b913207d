#include "parallel/distributed/mpi/scalapack_matrix.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <array>
#include <atomic>
#include <utility>

#include "core/base/errors.hpp"
#include "parallel/distributed/block_cyclic.hpp"
#include "parallel/runtime/memory.hpp"
#include "parallel/runtime/threads.hpp"

// ScaLAPACK has no C header. The last argument of a Fortran routine is its string's length.
extern "C" {
int Csys2blacs_handle(MPI_Comm communicator);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, const char* order, int rows, int cols);
void Cblacs_gridexit(int context);
void pdpotrf_(const char* part, const int* n, double* a, const int* ia, const int* ja,
              const int* desca, int* info, std::size_t);
void pdtrsm_(const char* side, const char* part, const char* transpose, const char* diagonal,
             const int* m, const int* n, const double* alpha, const double* a, const int* ia,
             const int* ja, const int* desca, double* b, const int* ib, const int* jb,
             const int* descb);
void pdsyrk_(const char* part, const char* transpose, const int* n, const int* k,
             const double* alpha, const double* a, const int* ia, const int* ja, const int* desca,
             const double* beta, double* c, const int* ic, const int* jc, const int* descc);
void pdgetrf_(const int* m, const int* n, double* a, const int* ia, const int* ja, const int* desca,
              int* pivots, int* info);
void pdgetrs_(const char* transpose, const int* n, const int* count, const double* a, const int* ia,
              const int* ja, const int* desca, const int* pivots, double* b, const int* ib,
              const int* jb, const int* descb, int* info, std::size_t);

/// The PBLAS ask this routine, which is meant to be replaced, how many columns to multiply at a
/// time. Their own answers 32, which keeps dgemm far from its peak.
int pilaenv_(const int* /*context*/, const char* /*precision*/) {
  return qibem::BlockCyclic::largest_block;
}
}

namespace qibem {
namespace {

constexpr int first = 1;
constexpr double one = 1;
constexpr double minus_one = -1;
/// Right-hand sides are solved for and gathered this many at a time.
constexpr Index columns_at_once = 256;

int narrow(Index value) {
  if (!std::in_range<int>(value)) {
    throw InputError(fmt::format("the size {} is beyond ScaLAPACK's 32-bit integers", value));
  }
  return static_cast<int>(value);
}

/// Owns a BLACS process grid.
class Grid {
 public:
  Grid(MPI_Comm communicator, const BlockCyclic& layout)
      : system_(Csys2blacs_handle(communicator)), context_(system_) {
    Cblacs_gridinit(&context_, "Row", narrow(layout.rows.processes), narrow(layout.cols.processes));
  }
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  ~Grid() {
    // Leaving the grid is collective, and other ranks may not share this one's error.
    if (std::uncaught_exceptions() > 0) return;
    Cblacs_gridexit(context_);
    Cfree_blacs_system_handle(system_);
  }

  [[nodiscard]] std::array<int, 9> describe(const CyclicAxis& rows, const CyclicAxis& cols,
                                            Index stride) const {
    return {1,
            context_,
            narrow(rows.extent),
            narrow(cols.extent),
            narrow(rows.block),
            narrow(cols.block),
            0,
            0,
            narrow(stride)};
  }

 private:
  int system_;
  int context_;
};

/// pdpotrf can start only at the corner of a block. Rows of the identity therefore follow the
/// positive unknowns, up to the next one.
struct Padding {
  Padding(const Operator& matrix, int ranks) : definite(matrix.definite()) {
    if (definite == matrix.size()) return;
    while ((definite + rows) % BlockCyclic(matrix.size() + rows, ranks, 0).rows.block != 0) ++rows;
  }

  /// The unknowns in a block of the padded matrix. They start with it.
  [[nodiscard]] Range unknowns(Range block) const {
    return block.begin < definite ? overlap(block, {0, rows > 0 ? definite : block.end})
                                  : block.shifted(-rows);
  }

  Index definite;
  Index rows = 0;
};

class ScalapackMatrix : public DenseMatrix {
 public:
  ScalapackMatrix(const Communicator& world, Index order, Padding padding, bool symmetric)
      : world_(world),
        padding_(padding),
        communicator_(MPI_Comm_f2c(world.handle())),
        order_(narrow(order)),
        symmetric_(symmetric),
        layout_(order, world.size(), world.rank()),
        grid_(communicator_, layout_),
        descriptor_(grid_.describe(layout_.rows, layout_.cols, layout_.stride())),
        entries_(layout_.stride() * std::max<Index>(layout_.cols.size(), 1)) {}

  void fill(const Operator& matrix, const Progress& progress) {
    const CyclicAxis& rows = layout_.rows;
    const CyclicAxis& cols = layout_.cols;
    const MatrixView own{entries_.data(), rows.size(), cols.size(), layout_.stride()};
    const FillOptions options{
        .part = symmetric_ ? FillOptions::Part::lower : FillOptions::Part::all, .streaming = true};
    const Index tiles = rows.blocks() * cols.blocks();
    std::atomic<Index> done = 0;
    run_in_parallel(tiles, [&](Index tile) {
      const Index i = tile % rows.blocks();
      const Index j = tile / rows.blocks();
      if (!symmetric_ || rows.global(i).begin >= cols.global(j).begin) {
        const MatrixView block = own.block(rows.local(i), cols.local(j));
        const Range r = padding_.unknowns(rows.global(i));
        const Range c = padding_.unknowns(cols.global(j));
        if (r.size() < block.rows || c.size() < block.cols) set_zero(block);
        for (Index k = r.size(); r == c && k < block.rows; ++k) block(k, k) = 1;
        matrix.fill(r, c, block.block({0, r.size()}, {0, c.size()}), options);
      }
      progress("assembling", double(++done) / double(tiles));
    });
    world_.agree("the end of assembly");
  }

  void factorise() override {
    world_.agree("the factorisation");
    int info = 0;
    if (symmetric_) {
      info = signed_cholesky();
    } else {
      pivots_.resize(layout_.rows.size() + layout_.rows.block);
      pdgetrf_(&order_, &order_, entries_.data(), &first, &first, descriptor_.data(),
               pivots_.data(), &info);
    }
    if (double worst = -world_.minimum(-std::abs(info)); worst != 0) {
      if (worst > double(padding_.definite)) worst -= double(padding_.rows);
      throw Breakdown(
          fmt::format(
              "the {} factorisation broke down at unknown {} of {}: the matrix is singular to "
              "rounding. Use a coarser mesh, or look for curves that almost coincide",
              symmetric_ ? "Cholesky" : "LU", worst, order_ - padding_.rows),
          static_cast<Index>(worst) - 1);
    }
  }

  void solve(MatrixView b) const override {
    world_.agree("a substitution", b.cols);
    const Index step = std::clamp<Index>(Index{1 << 26} / order_, 1, columns_at_once);
    for (Index begin = 0; begin < b.cols; begin += step) {
      solve_columns(b.column_block({begin, std::min(b.cols, begin + step)}));
    }
  }

 private:
  /// As in lapack.hpp. Returns the pivot at which it failed, counted from 1, or 0.
  int signed_cholesky() {
    double* const a = entries_.data();
    const int* const shape = descriptor_.data();
    const int positive = narrow(padding_.definite + padding_.rows);
    const int rest = order_ - positive;
    const int next = positive + 1;
    int info = 0;
    pdpotrf_("L", &positive, a, &first, &first, shape, &info, 1);
    if (rest == 0 || world_.minimum(-std::abs(info)) != 0) return info;
    pdtrsm_("R", "L", "T", "N", &rest, &positive, &one, a, &first, &first, shape, a, &next, &first,
            shape);
    pdsyrk_("L", "N", &rest, &positive, &one, a, &next, &first, shape, &minus_one, a, &next, &next,
            shape);
    pdpotrf_("L", &rest, a, &next, &next, shape, &info, 1);
    return info == 0 ? 0 : positive + std::abs(info);
  }

  void solve_columns(MatrixView b) const {
    const CyclicAxis& rows = layout_.rows;
    CyclicAxis cols = layout_.cols;
    cols.extent = b.cols;
    const auto for_each_block = [&](auto visit) {
      for (Index j = 0; j < cols.blocks(); ++j) {
        for (Index i = 0; i < rows.blocks(); ++i) visit(i, j);
      }
    };
    Matrix own(std::max<Index>(rows.size(), 1), std::max<Index>(cols.size(), 1));
    const auto unknowns = [&](Index i) { return padding_.unknowns(rows.global(i)); };
    const auto own_block = [&](Index i, Index j) {
      return own.view().block(rows.local(i), cols.local(j)).row_block({0, unknowns(i).size()});
    };
    for_each_block(
        [&](Index i, Index j) { copy(b.block(unknowns(i), cols.global(j)), own_block(i, j)); });

    const std::array<int, 9> shape = grid_.describe(rows, cols, own.rows());
    const int count = narrow(b.cols);
    int info = 0;
    if (symmetric_) {
      const auto substitute = [&](const char* transpose) {
        pdtrsm_("L", "L", transpose, "N", &order_, &count, &one, entries_.data(), &first, &first,
                descriptor_.data(), own.view().data, &first, &first, shape.data());
      };
      substitute("N");
      for_each_block([&](Index i, Index j) {
        if (unknowns(i).begin >= padding_.definite) negate(own_block(i, j));
      });
      substitute("T");
    } else {
      pdgetrs_("N", &order_, &count, entries_.data(), &first, &first, descriptor_.data(),
               pivots_.data(), own.view().data, &first, &first, shape.data(), &info, 1);
    }
    if (info != 0) throw RunError(fmt::format("ScaLAPACK refused its argument {}", -info));

    // Each entry is one rank's value plus zeros, so all ranks get the same bits.
    Matrix whole(b.rows, b.cols);
    for_each_block([&](Index i, Index j) {
      copy(own_block(i, j), whole.view().block(unknowns(i), cols.global(j)));
    });
    MPI_Allreduce(MPI_IN_PLACE, whole.view().data, narrow(b.rows * b.cols), MPI_DOUBLE, MPI_SUM,
                  communicator_);
    copy(whole, b);
  }

  const Communicator& world_;
  Padding padding_;
  MPI_Comm communicator_;
  int order_;
  bool symmetric_;
  BlockCyclic layout_;
  Grid grid_;
  std::array<int, 9> descriptor_;
  HugeBuffer entries_;
  std::vector<int> pivots_;
};

}  // namespace

std::unique_ptr<DenseMatrix> assemble_distributed(const Communicator& world, const Operator& matrix,
                                                  const Progress& progress) {
  world.agree("assembly", matrix.size());
  const Padding padding(matrix, world.size());
  const Index order = matrix.size() + padding.rows;
  if (BlockCyclic(order, world.size(), 0).entries() > BlockCyclic::most_entries) {
    throw InputError(fmt::format(
        "{} unknowns on {} ranks give a rank more than 17 GB of the matrix, which is the most that "
        "ScaLAPACK can index. Start at least {} ranks, with fewer threads each",
        matrix.size(), world.size(), fewest_ranks(order, world.size())));
  }
  auto stored = std::make_unique<ScalapackMatrix>(world, order, padding, matrix.symmetric());
  stored->fill(matrix, progress);
  return stored;
}

}  // namespace qibem
