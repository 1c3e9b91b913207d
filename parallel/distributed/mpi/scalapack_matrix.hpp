#pragma once

#include <memory>

#include "parallel/distributed/communicator.hpp"

namespace qibem {

/// Each rank fills its own tiles, and no entry is sent anywhere until the factorisation.
std::unique_ptr<DenseMatrix> assemble_distributed(const Communicator& world, const Operator& matrix,
                                                  const Progress& progress);

}  // namespace qibem
