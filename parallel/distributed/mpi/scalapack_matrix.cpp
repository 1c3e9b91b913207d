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
void pdpotrs_(const char* part, const int* n, const int* count, const double* a, const int* ia,
              const int* ja, const int* desca, double* b, const int* ib, const int* jb,
              const int* descb, int* info, std::size_t);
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

class ScalapackMatrix : public DenseMatrix {
 public:
  ScalapackMatrix(const Communicator& world, Index order, bool symmetric)
      : world_(world),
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
        matrix.fill(rows.global(i), cols.global(j), own.block(rows.local(i), cols.local(j)),
                    options);
      }
      progress("assembling", double(++done) / double(tiles));
    });
    world_.agree("the end of assembly");
  }

  void factorise() override {
    world_.agree("the factorisation");
    int info = 0;
    if (symmetric_) {
      pdpotrf_("L", &order_, entries_.data(), &first, &first, descriptor_.data(), &info, 1);
    } else {
      pivots_.resize(layout_.rows.size() + layout_.rows.block);
      pdgetrf_(&order_, &order_, entries_.data(), &first, &first, descriptor_.data(),
               pivots_.data(), &info);
    }
    if (const double worst = -world_.minimum(-std::abs(info)); worst != 0) {
      throw Breakdown(
          fmt::format(
              "the {} factorisation broke down at unknown {} of {}: the matrix is singular to "
              "rounding. Use a coarser mesh, or look for curves that almost coincide",
              symmetric_ ? "Cholesky" : "LU", worst, order_),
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
    for_each_block([&](Index i, Index j) {
      copy(b.block(rows.global(i), cols.global(j)), own.view().block(rows.local(i), cols.local(j)));
    });

    const std::array<int, 9> shape = grid_.describe(rows, cols, own.rows());
    const int count = narrow(b.cols);
    int info = 0;
    if (symmetric_) {
      pdpotrs_("L", &order_, &count, entries_.data(), &first, &first, descriptor_.data(),
               own.view().data, &first, &first, shape.data(), &info, 1);
    } else {
      pdgetrs_("N", &order_, &count, entries_.data(), &first, &first, descriptor_.data(),
               pivots_.data(), own.view().data, &first, &first, shape.data(), &info, 1);
    }
    if (info != 0) throw RunError(fmt::format("ScaLAPACK refused its argument {}", -info));

    // Each entry is one rank's value plus zeros, so all ranks get the same bits.
    Matrix whole(b.rows, b.cols);
    for_each_block([&](Index i, Index j) {
      copy(own.view().block(rows.local(i), cols.local(j)),
           whole.view().block(rows.global(i), cols.global(j)));
    });
    MPI_Allreduce(MPI_IN_PLACE, whole.view().data, narrow(b.rows * b.cols), MPI_DOUBLE, MPI_SUM,
                  communicator_);
    copy(whole, b);
  }

  const Communicator& world_;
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
  if (BlockCyclic(matrix.size(), world.size(), 0).entries() > BlockCyclic::most_entries) {
    throw InputError(fmt::format(
        "{} unknowns on {} ranks give a rank more than 17 GB of the matrix, which is the most that "
        "ScaLAPACK can index. Start at least {} ranks, with fewer threads each",
        matrix.size(), world.size(), fewest_ranks(matrix.size(), world.size())));
  }
  auto stored = std::make_unique<ScalapackMatrix>(world, matrix.size(), matrix.symmetric());
  stored->fill(matrix, progress);
  return stored;
}

}  // namespace qibem
