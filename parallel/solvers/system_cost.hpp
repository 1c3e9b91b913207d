#pragma once

// The memory and the work of one system, apart from a dense matrix. The constants are fitted to
// runs like those of `qibem-bench forecasts`.

#include "core/equation/resources.hpp"
#include "parallel/compressed/census.hpp"

namespace qibem {

struct SystemCounts {
  SystemSize size;
  Census census;
  double panels = 0;
  double close_pairs = 0;  ///< of panels, whose integrals need corrections
  double nodes = 6;        ///< on each panel
  bool estimated = false;  ///< the residuals of all its elements are sampled
  double tolerance = full_precision;
};

/// Those of a smooth curve far from any other, which are about the least.
SystemCounts least_counts(SystemSize size);

/// In bytes. Those of the solver and of the estimate are not needed at the same time.
struct SystemBytes {
  double panels = 0;
  double loads = 0;
  double compressed = 0;
  double crowding = 0;  ///< the part of that which a lone curve would not need
  double estimate = 0;
};
SystemBytes system_bytes(const SystemCounts& system);

double core_seconds(const SystemCounts& system, Method solver);

}  // namespace qibem
