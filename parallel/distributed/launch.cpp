#include "parallel/distributed/launch.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstring>
#include <optional>

namespace qibem {

Launch detect_launch(const Environment& environment, MpiLibrary library) {
  const auto first_of = [&](std::initializer_list<const char*> names) -> std::optional<int> {
    for (const char* name : names) {
      const char* text = environment(name);
      int value = 0;
      if (text && std::from_chars(text, text + std::strlen(text), value).ec == std::errc()) {
        return value;
      }
    }
    return {};
  };
  if (first_of({"QIBEM_MPI"}) == 0) return {};
  // The script of a batch job has SLURM_NTASKS too, but only the tasks of srun have a step.
  const auto count = first_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
  const bool has_pmix = first_of({"OMPI_COMM_WORLD_RANK", "PMIX_RANK"}).has_value();
  const bool has_pmi = first_of({"PMI_RANK"}).has_value();
  if (!count && !has_pmix && !has_pmi) return {};
  if (count == 1) return {.kind = Launch::Kind::one_rank};

  const int index =
      first_of({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}).value_or(0);
  // Open MPI aborts at its start under a launcher that offers only the older PMI.
  if (library != MpiLibrary::none && (has_pmix || (has_pmi && library == MpiLibrary::other))) {
    return {.kind = Launch::Kind::ranks, .index = index};
  }
  const char* remedy = library == MpiLibrary::none
                           ? "This qibem was built without MPI; build it with -DQIBEM_WITH_MPI=ON"
                           : "To share the work, start them with `srun --mpi=pmix` or `mpirun`";
  return {.kind = Launch::Kind::copies,
          .index = index,
          .warning = fmt::format("{} copies were started without MPI, so each does all of its work "
                                 "alone, and the last to finish a file keeps it. {}",
                                 count ? std::to_string(*count) : "several", remedy)};
}

}  // namespace qibem
