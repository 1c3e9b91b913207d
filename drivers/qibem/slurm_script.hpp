#pragma once

#include <optional>
#include <string>
#include <vector>

#include "parallel/distributed/job_plan.hpp"

namespace qibem::cli {

struct SlurmJob {
  JobPlan plan;
  std::string name;
  std::optional<std::string> partition;
  std::optional<std::string> account;
  std::optional<std::string> time;      ///< by default, the plan's limit
  bool use_mpirun = false;              ///< rather than srun
  std::optional<std::string> mpi_type;  ///< for srun --mpi; by default, the usual one of this MPI
  std::string folder;
  std::vector<std::string> command;  ///< from the program's path on
};

/// The batch script. Throws an InputError for a name or a time that sbatch would misread.
std::string slurm_script(const SlurmJob& job);

}  // namespace qibem::cli
