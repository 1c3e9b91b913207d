#include "core/base/errors.hpp"
#include "parallel/distributed/communicator.hpp"

namespace qibem {

MpiLibrary mpi_library() { return MpiLibrary::none; }

std::unique_ptr<Communicator> start_mpi() {
  throw InputError(
      "QIBEM_MPI=1, but this qibem was built without MPI; unset it, or build with "
      "-DQIBEM_WITH_MPI=ON");
}

}  // namespace qibem
