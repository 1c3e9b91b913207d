#include "drivers/qibem/slurm_script.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/base/bytes.hpp"
#include "core/base/errors.hpp"
#include "io/report/text_table.hpp"
#include "io/text/scan.hpp"
#include "io/text/shell.hpp"
#include "parallel/distributed/communicator.hpp"

namespace qibem::cli {
namespace {

/// sbatch reads its own lines by rules that are not the shell's, so they hold only plain words.
bool is_plain(char c) {
  return is_letter(c) || is_digit(c) || std::string_view("_-.,+@:").find(c) != std::string::npos;
}

std::string plain_value(std::string_view option, const std::string& value) {
  if (std::ranges::all_of(value, is_plain)) return value;
  throw InputError(
      fmt::format("{} {}: use only letters, digits and _-.,+@:", option, excerpt(value)));
}

/// Slurm's forms are M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
std::string checked_time(const std::string& time) {
  std::string form;
  for (const char c : time) {
    if (!is_digit(c) || !form.ends_with('9')) form += is_digit(c) ? '9' : c == ' ' ? '?' : c;
  }
  if (is_one_of(form, "9 9:9 9:9:9 9-9 9-9:9 9-9:9:9")) return time;
  throw InputError(fmt::format(
      "--time {}: give minutes, HOURS:MINUTES:SECONDS or DAYS-HOURS, such as 90, 1:30:00 or 2-12",
      excerpt(time)));
}

std::string time_limit(double seconds) {
  const auto minutes = static_cast<Index>(std::ceil(std::min(seconds, 1e9) / 60));
  return fmt::format("{}-{:02}:{:02}:00", minutes / 1440, minutes / 60 % 24, minutes % 60);
}

std::string launcher(const SlurmJob& job) {
  const Allocation& allocation = job.plan.allocation;
  if (allocation.ranks() == 1) return "";
  const bool open_mpi = mpi_library() == MpiLibrary::open_mpi;
  if (job.use_mpirun) {
    return fmt::format("mpirun {}-n {} ", open_mpi ? "--bind-to none " : "", allocation.ranks());
  }
  // Since Slurm 22.05, srun does not take --cpus-per-task over from sbatch.
  return fmt::format("srun --mpi={} --kill-on-bad-exit=1 --cpus-per-task={} \\\n  ",
                     plain_value("--mpi", job.mpi_type.value_or(open_mpi ? "pmix" : "pmi2")),
                     allocation.cpus_per_task);
}

}  // namespace

std::string slurm_script(const SlurmJob& job) {
  const JobPlan& plan = job.plan;
  std::string name = job.name.substr(0, 64);
  std::ranges::replace_if(name, std::not_fn(is_plain), '_');

  std::string script = "#!/bin/bash\n";
  const auto option = [&](std::string_view key, const auto& value) {
    script += fmt::format("#SBATCH --{}={}\n", key, value);
  };
  option("job-name", name);
  if (job.partition) option("partition", plain_value("--partition", *job.partition));
  if (job.account) option("account", plain_value("--account", *job.account));
  option("nodes", plan.allocation.nodes);
  option("ntasks-per-node", plan.allocation.tasks_per_node);
  option("cpus-per-task", plan.allocation.cpus_per_task);
  option("mem", fmt::format("{:.0f}M", std::ceil(plan.node_bytes / (1 << 20))));
  option("time", job.time ? checked_time(*job.time) : time_limit(plan.limit_seconds));
  script +=
      fmt::format("\n# {}{:.0f} unknowns, {}: {} for each {} and, by the cost model, {:.0f} s.\n",
                  plan.cases > 0 ? counted(plan.cases, "case") + " of up to " : "",
                  plan.forecast.largest.unknowns,
                  plan.forecast.solver == Method::compressed ? "compressed" : "dense",
                  format_bytes(plan.forecast.memory_bytes), plan.cases > 0 ? "case" : "task",
                  std::ceil(plan.model_seconds));
  if (job.mpi_type && plan.allocation.ranks() > 1) script += "export QIBEM_MPI=1\n";
  return script + fmt::format("cd {} || exit\nexec {}{}\n", shell_line({&job.folder, 1}),
                              launcher(job), shell_line(job.command));
}

}  // namespace qibem::cli
