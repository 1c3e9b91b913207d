#pragma once

#include <functional>

#include "core/base/index.hpp"

namespace qibem {

/// Calls body(i) for each i in [0, count), in any order and perhaps at the same time. The
/// mathematics states its independent loops through this and starts no threads of its own.
using Executor = std::function<void(Index count, const std::function<void(Index)>& body)>;

inline void run_serially(Index count, const std::function<void(Index)>& body) {
  for (Index i = 0; i < count; ++i) body(i);
}

/// Cuts [0, count) into runs of `grain` and calls body on each. The cuts do not depend on the
/// executor, so neither does the rounding.
inline void for_each_run(const Executor& executor, Index count, Index grain,
                         const std::function<void(Range)>& body) {
  executor(ceil_div(count, grain), [&](Index k) {
    body({k * grain, std::min(count, (k + 1) * grain)});
  });
}

}  // namespace qibem
