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

/// These pin threads, or give OpenBLAS fewer than it waits for.
constexpr std::array<std::string_view, 7> harmful_variables{
    "OMP_PROC_BIND=", "OMP_PLACES=",  "GOMP_CPU_AFFINITY=", "KMP_AFFINITY=",
    "KMP_HW_SUBSET=", "OMP_DYNAMIC=", "OMP_THREAD_LIMIT="};

/// With these, the libraries take the least address space until a ThreadLimit asks for more.
constexpr std::array<std::string_view, 2> frugal_settings{"OMP_NUM_THREADS=1",
                                                          "OPENBLAS_NUM_THREADS=1"};
constexpr std::array<std::string_view, 4> costly_variables{
    "OMP_NUM_THREADS=", "OPENBLAS_NUM_THREADS=", "OMP_STACKSIZE=", "GOMP_STACKSIZE="};

bool sets_one_of(std::string_view entry, std::span<const std::string_view> variables) {
  return std::ranges::any_of(variables, [&](std::string_view v) { return entry.starts_with(v); });
}

void require_first_buffer(double address_space) {
  if (address_space > openblas_buffer_bytes + 30e6) return;
  if (dlsym(RTLD_DEFAULT, "openblas_get_config") == nullptr) return;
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
  const bool limited = !std::isinf(address_space);
  std::size_t size = 0;
  while (environment[size] != nullptr) ++size;
  const std::span<char*> given(environment, size);

  const auto is_unwanted = [&](std::string_view entry) {
    return sets_one_of(entry, harmful_variables) ||
           (limited && sets_one_of(entry, costly_variables) &&
            std::ranges::count(frugal_settings, entry) == 0);
  };
  const auto is_missing = [&](std::string_view setting) {
    return limited && std::find(given.begin(), given.end(), setting) == given.end();
  };
  if (std::ranges::none_of(given, is_unwanted) &&
      std::ranges::none_of(frugal_settings, is_missing)) {
    return;
  }
  auto* const entries =
      static_cast<const char**>(alloca((size + frugal_settings.size() + 1) * sizeof(char*)));
  const char** end = std::ranges::remove_copy_if(given, entries, is_unwanted).out;
  for (const std::string_view setting : frugal_settings) {
    if (is_missing(setting)) *end++ = setting.data();
  }
  *end = nullptr;
  // By its own path, so that the process keeps its name. If this fails, the run goes on as it is.
  const auto* path = reinterpret_cast<const char*>(getauxval(AT_EXECFN));  // NOLINT(*-int-to-ptr)
  execve(path, arguments, const_cast<char**>(entries));
}

}  // namespace qibem
