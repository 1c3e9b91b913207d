#pragma once

// Independent tasks of uneven cost, for the threads of any number of ranks.

#include <functional>
#include <string>

#include "core/base/index.hpp"
#include "parallel/distributed/communicator.hpp"

namespace qibem {

/// Runs work(k) once for each k below `count`, in run_lanes() on every rank; a lane takes the next
/// task when it is free. Rank 0 passes what each returns to `collect`, one at a time. If that
/// throws, no further task starts, and every rank throws in the end. `world` is null in a lone
/// process.
void farm_out(Index count, int lanes, const Communicator* world,
              const std::function<std::string(Index)>& work,
              const std::function<void(Index, const std::string&)>& collect);

}  // namespace qibem
