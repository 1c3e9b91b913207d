#pragma once

#include <functional>
#include <optional>
#include <string>

#include "parallel/distributed/communicator.hpp"

namespace qibem {

/// How this process was started, as far as the environment tells without starting MPI.
struct Launch {
  enum class Kind {
    alone,     ///< no launcher, or QIBEM_MPI=0
    one_rank,  ///< a launcher started this process and no other
    ranks,     ///< one of several that MPI should be able to connect, or QIBEM_MPI=1
    copies     ///< one of several that it cannot
  };
  Kind kind = Kind::alone;
  int index = 0;
  std::optional<int> count = {};  ///< of the processes, if the launcher says
  bool forced = false;            ///< QIBEM_MPI=1
  bool first_of_command = true;   ///< no lower rank is known to have the same command line
  std::string warning = {};       ///< for copies: why they are not connected, and the remedy
};

/// Looks a variable up, as std::getenv does.
using Environment = std::function<const char*(const char*)>;

/// Throws an InputError if QIBEM_MPI is neither 0 nor 1.
Launch detect_launch(const Environment& environment, MpiLibrary library);

/// What it means, and the remedy, if MPI has connected another number of ranks than the launcher
/// started; else empty.
std::string size_mismatch(const Launch& launch, int world_size);

}  // namespace qibem
