#include "core/galerkin/close_pair_store.hpp"

namespace qibem {

void ClosePairStore::replace(const Panels& panels, Index row_panel, Index column_panel, double unit,
                             const Kernels& kernels) {
  constexpr Index most_entries = Index{1} << 18;  // on a shelf, which makes 134 MB in all
  const Index q = panels.nodes();
  const std::pair key{std::max(row_panel, column_panel), std::min(row_panel, column_panel)};
  const auto part = [&](auto all, Index k) { return all.column_block({k * q, (k + 1) * q}); };
  const auto deliver = [&](ConstMatrixView all) {
    const bool swapped = row_panel != key.first;
    const auto put = [&](Index k, MatrixView to) {
      if (to.cols > 0) (swapped ? transpose : copy)(part(all, k), to);
    };
    put(0, kernels.log);
    put(1, swapped ? kernels.by_row : kernels.by_column);
    put(2, swapped ? kernels.by_column : kernels.by_row);
  };
  Shelf& shelf = shelves_[key.first % std::ssize(shelves_)];
  {
    const std::lock_guard lock(shelf.mutex);
    if (const auto found = shelf.pairs.find(key); found != shelf.pairs.end())
      return deliver(found->second);
  }
  Matrix all(q, 3 * q);
  replace_close_kernels(panels, key.first, key.second, unit,
                        {part(all.view(), 0), part(all.view(), 1), part(all.view(), 2)});
  deliver(all);
  const std::lock_guard lock(shelf.mutex);
  if (std::ssize(shelf.pairs) * 3 * q * q < most_entries) shelf.pairs.emplace(key, std::move(all));
}

}  // namespace qibem
