#pragma once

#include "io/hdf5/writers.hpp"

namespace qibem {

/// Writers::write_matrix for all ranks of an MPI communicator, given as the integer of
/// MPI_Comm_c2f. Each rank forms its share of the chunks, a few megabytes at a time, and all write
/// them collectively. A rank that throws has not waited for the others, so the run must end.
void write_matrix_collectively(int communicator, const MatrixPlace& place,
                               const MatrixSource& source);

}  // namespace qibem
