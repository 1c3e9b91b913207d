#include "parallel/distributed/launch.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstring>
#include <sstream>

#include "core/base/errors.hpp"

namespace qibem {
namespace {

/// What QIBEM_MPI asks for, if it is set.
std::optional<bool> mpi_wish(const Environment& environment) {
  const char* text = environment("QIBEM_MPI");
  const std::string_view wish = text != nullptr ? text : "";
  if (wish.empty()) return {};
  if (wish == "0" || wish == "1") return wish == "1";
  throw InputError(fmt::format(
      "QIBEM_MPI={}: give 1 to start MPI or 0 not to, or unset it to go by the launcher", wish));
}

/// mpirun can start several commands, and Open MPI lists the first rank of each.
bool starts_a_command(const Environment& environment, int rank) {
  const char* text = environment("OMPI_FIRST_RANKS");
  std::istringstream firsts(text != nullptr ? text : "");
  for (int first = 0; firsts >> first;) {
    if (first == rank) return true;
  }
  return rank == 0;
}

}  // namespace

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
  const std::optional<bool> wish = mpi_wish(environment);
  if (wish == false) return {};
  const bool forced = wish.has_value();
  // The script of a batch job has SLURM_NTASKS too, but only the tasks of srun have a step.
  const auto count = first_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
  const bool has_pmix = first_of({"OMPI_COMM_WORLD_RANK", "PMIX_RANK"}).has_value();
  const bool has_pmi = first_of({"PMI_RANK"}).has_value();
  if (!forced && !count && !has_pmix && !has_pmi) return {};
  if (!forced && count == 1) return {.kind = Launch::Kind::one_rank};

  const int index =
      first_of({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}).value_or(0);
  // Under a launcher that offers only the older PMI, Open MPI aborts unless it was built for that.
  const bool connects = has_pmix || (has_pmi && library == MpiLibrary::other);
  if (forced || (library != MpiLibrary::none && connects)) {
    return {.kind = Launch::Kind::ranks,
            .index = index,
            .count = count,
            .forced = forced,
            .first_of_command = starts_a_command(environment, index)};
  }
  const char* remedy = library == MpiLibrary::none
                           ? "This qibem was built without MPI; build it with -DQIBEM_WITH_MPI=ON"
                           : "To share the work, start them with `srun --mpi=pmix` or `mpirun`, or "
                             "set QIBEM_MPI=1 if this MPI was built for the launcher";
  return {.kind = Launch::Kind::copies,
          .index = index,
          .warning = fmt::format("{} copies were started without MPI, so each does all of its work "
                                 "alone, and the last to finish a file keeps it. {}",
                                 count ? std::to_string(*count) : "several", remedy)};
}

std::string size_mismatch(const Launch& launch, int world_size) {
  if (launch.count ? *launch.count == world_size : launch.index < world_size) return "";
  return fmt::format(
      "the launcher started {} processes, but MPI connects {}, so the work is repeated and not "
      "shared. Use the mpirun of the MPI that qibem was built with, or an `srun --mpi=` that it "
      "supports",
      launch.count ? std::to_string(*launch.count) : "several", world_size);
}

}  // namespace qibem
