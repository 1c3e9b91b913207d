#pragma once

#include <array>
#include <map>
#include <mutex>

#include "core/galerkin/close_pair.hpp"

namespace qibem {

/// Keeps the kernels of close panels, up to a limit. Tiles hold one kind of unknown each, so they
/// ask for the same pair many times. It is thread-safe.
class ClosePairStore {
 public:
  /// As replace_close_kernels(), with the same result whether or not the pair was kept.
  void replace(const Panels& panels, Index row_panel, Index column_panel, double unit,
               const Kernels& kernels);

 private:
  struct Shelf {
    std::mutex mutex;
    std::map<std::pair<Index, Index>, Matrix> pairs;
  };
  std::array<Shelf, 64> shelves_;
};

}  // namespace qibem
