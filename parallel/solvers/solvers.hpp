#pragma once

#include "core/equation/resources.hpp"
#include "parallel/dense/dense_matrix.hpp"

namespace qibem {

/// oneTBB's tasks, and the compressed solver or this dense one, whichever suits a system.
Resources parallel_resources(DenseBackend dense = local_backend(), Listener listener = {});

}  // namespace qibem
