#pragma once

#include <functional>
#include <string>

#include "parallel/distributed/communicator.hpp"

namespace qibem {

/// How this process was started, as far as the environment tells without starting MPI.
struct Launch {
  enum class Kind {
    alone,     ///< no launcher, or QIBEM_MPI=0
    one_rank,  ///< a launcher started this process and no other
    ranks,     ///< one of several that MPI can connect
    copies     ///< one of several that it cannot
  };
  Kind kind = Kind::alone;
  int index = 0;
  std::string warning = {};  ///< for copies: why they are not connected, and the remedy
};

/// Looks a variable up, as std::getenv does.
using Environment = std::function<const char*(const char*)>;

Launch detect_launch(const Environment& environment, MpiLibrary library);

}  // namespace qibem
