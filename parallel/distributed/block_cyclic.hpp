#pragma once

#include <cmath>

#include "core/base/index.hpp"

namespace qibem {

/// Indices dealt out in blocks to the processes along one side of a grid, as ScaLAPACK does:
/// block k belongs to process k mod processes, which keeps its blocks back to back.
struct CyclicAxis {
  Index extent = 0;
  Index block = 1;
  Index processes = 1;
  Index process = 0;

  /// How many blocks this process has.
  [[nodiscard]] Index blocks() const {
    return (ceil_div(extent, block) + processes - 1 - process) / processes;
  }
  /// Its k-th block, among all indices and among its own.
  [[nodiscard]] Range global(Index k) const {
    const Index begin = (k * processes + process) * block;
    return {begin, std::min(extent, begin + block)};
  }
  [[nodiscard]] Range local(Index k) const { return {k * block, k * block + global(k).size()}; }
  [[nodiscard]] Index size() const { return blocks() == 0 ? 0 : local(blocks() - 1).end; }
};

/// How a square matrix is spread over ranks: on the squarest grid that uses them all, whose rows
/// are numbered first.
struct BlockCyclic {
  static constexpr Index largest_block = 256;
  /// ScaLAPACK's offsets into a rank's part have 32 bits.
  static constexpr double most_entries = 2147483647;

  CyclicAxis rows;
  CyclicAxis cols;

  BlockCyclic(Index order, int ranks, int rank) {
    auto height = static_cast<Index>(std::sqrt(ranks));
    while (ranks % height != 0) --height;
    const Index width = ranks / height;
    // Four blocks or more for each process keep the work balanced as the factorisation shrinks.
    const Index block = std::clamp<Index>(order / (4 * width) / 32 * 32, 32, largest_block);
    rows = {order, block, height, rank / width};
    cols = {order, block, width, rank % width};
  }

  /// Between the columns of a rank's part: aligned, and not a power of two, which would map a
  /// row to a single cache set.
  [[nodiscard]] Index stride() const { return round_up(rows.size(), 16) + 8; }
  /// The doubles in a rank's part. Rank 0 has the most.
  [[nodiscard]] double entries() const { return double(stride()) * double(cols.size()); }
};

/// The first number of ranks from `least` on whose parts of a matrix ScaLAPACK can index.
inline int fewest_ranks(Index order, int least) {
  while (BlockCyclic(order, least, 0).entries() > BlockCyclic::most_entries) ++least;
  return least;
}

/// The bytes that the fullest rank needs to factorise a matrix: its part, and the panels in
/// transit.
inline double distributed_bytes(double order, int ranks) {
  if (order > 1e15) return 8 * order * order / ranks;
  const BlockCyclic layout(static_cast<Index>(order), ranks, 0);
  const double panels =
      2 * double(layout.rows.block) * double(layout.stride() + layout.cols.size());
  return 8 * (layout.entries() + panels);
}

}  // namespace qibem
