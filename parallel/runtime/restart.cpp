#include "parallel/runtime/restart.hpp"

#include <alloca.h>
#include <dlfcn.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string_view>

#include "parallel/runtime/blas.hpp"
#include "parallel/runtime/memory.hpp"

namespace qibem {
namespace {

using Entries = std::span<char* const>;

/// What becomes of a variable, if the rule applies: "NAME=value" sets it, and "NAME=" removes it.
struct Rule {
  std::string_view entry;
  bool applies = true;

  [[nodiscard]] bool rejects(std::string_view given) const {
    const std::string_view name = entry.substr(0, entry.find('=') + 1);
    return applies && given.starts_with(name) && (entry == name || given != entry);
  }
  [[nodiscard]] bool is_missing_from(Entries given) const {
    return applies && !entry.ends_with('=') &&
           std::find(given.begin(), given.end(), entry) == given.end();
  }
};

bool is_loaded(const char* symbol) { return dlsym(RTLD_DEFAULT, symbol) != nullptr; }

bool may_start_mpi(Entries given) {
  return std::ranges::any_of(given, [](std::string_view entry) {
    return entry.starts_with("PMI") || entry.starts_with("OMPI_COMM_WORLD_") ||
           entry == "QIBEM_MPI=1";
  });
}

auto rules_for(Entries given, bool limited) {
  return std::to_array<Rule>({
      // These pin threads.
      {"OMP_PROC_BIND="},
      {"OMP_PLACES="},
      {"GOMP_CPU_AFFINITY="},
      {"KMP_AFFINITY="},
      {"KMP_HW_SUBSET="},
      // These give OpenBLAS fewer threads than it waits for.
      {"OMP_DYNAMIC="},
      {"OMP_THREAD_LIMIT="},
      // The least address space, until a ThreadLimit asks for more.
      {"OMP_NUM_THREADS=1", limited},
      {"OPENBLAS_NUM_THREADS=1", limited},
      {"OMP_STACKSIZE=", limited},
      {"GOMP_STACKSIZE=", limited},
      {"UCX_MEM_EVENTS=no", is_loaded("ucm_library_init") && !may_start_mpi(given)},
  });
}

void require_first_buffer(double address_space) {
  if (address_space > openblas_buffer_bytes + least_working_bytes) return;
  if (!is_loaded("openblas_get_config")) return;
  constexpr std::string_view message =
      "qibem: error: the limit on address space (ulimit -v or -d) leaves no room for the buffers "
      "of OpenBLAS; raise the limit by 400 MB or more\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  _exit(2);
}

}  // namespace

void restart_if_needed(int /*count*/, char** arguments, char** environment) {
  const double address_space = address_space_left();
  require_first_buffer(address_space);
  std::size_t size = 0;
  while (environment[size] != nullptr) ++size;
  const Entries given(environment, size);
  const auto rules = rules_for(given, !std::isinf(address_space));
  const auto is_rejected = [&](std::string_view entry) {
    return std::ranges::any_of(rules, [&](const Rule& rule) { return rule.rejects(entry); });
  };
  auto* const entries =
      static_cast<const char**>(alloca((size + rules.size() + 1) * sizeof(char*)));
  const char** const kept = std::ranges::remove_copy_if(given, entries, is_rejected).out;
  const char** end = kept;
  for (const Rule& rule : rules) {
    if (rule.is_missing_from(given)) *end++ = rule.entry.data();
  }
  if (kept == entries + size && end == kept) return;
  *end = nullptr;
  // By its own path, so that the process keeps its name. If this fails, the run goes on as it is.
  const auto* path = reinterpret_cast<const char*>(getauxval(AT_EXECFN));  // NOLINT(*-int-to-ptr)
  execve(path, arguments, const_cast<char**>(entries));
}

}  // namespace qibem
