#pragma once

// Real processes, for tests of the programs.

#include <sys/resource.h>
#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/base/stopwatch.hpp"
#include "tests/support/temporary_folder.hpp"

namespace qibem::test {

inline const std::string qibem_program = QIBEM_BINARY_DIR "/qibem";

/// The path of a file under examples/, such as "circle.toml".
inline std::string example(const std::string& name) { return QIBEM_SOURCE_DIR "/examples/" + name; }

/// AddressSanitizer maps terabytes, so it cannot run under a limit on address space. It is also
/// thirty times as slow, so long cases whose code others run too are left to the optimised build.
#if defined(__SANITIZE_ADDRESS__)
inline constexpr bool sanitized = true;
#elif defined(__has_feature)
inline constexpr bool sanitized = __has_feature(address_sanitizer);
#else
inline constexpr bool sanitized = false;
#endif

struct Outcome {
  int status = 0;  ///< the exit status, or 128 plus the signal that ended the process
  std::string out;
  std::string err;
  double peak_bytes = 0;
  double seconds = 0;
};

struct ProcessOptions {
  std::vector<std::string> environment = {};  ///< further NAME=value entries
  std::optional<rlim_t> file_size_limit = {};
  /// A descriptor to serve as standard output, which is then not captured.
  std::optional<int> out = {};
};

/// For mpirun: any number of ranks, as any user, on this machine's shared memory and loopback
/// alone.
inline const ProcessOptions on_loopback{
    .environment = {"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                    "OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_oob_tcp_if_include=lo",
                    "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "MPIEXEC_TIMEOUT=200",
                    "OMPI_MCA_mpi_yield_when_idle=1",
                    "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe", "FI_PROVIDER=shm",
                    // Open MPI does not free all that it allocates.
                    "LSAN_OPTIONS=detect_leaks=0"}};

/// A child that runs in a folder with empty standard input. It is killed if it is not waited for.
class Process {
 public:
  /// The first word is the program, which is looked for on PATH.
  Process(const std::filesystem::path& folder, std::vector<std::string> words,
          const ProcessOptions& options = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void send(int signal) const;
  [[nodiscard]] bool running() const;
  /// Polls until the condition holds; false if the process ends without that.
  bool runs_until(const std::function<bool()>& condition) const;
  Outcome wait();

 private:
  TemporaryFolder streams_;
  pid_t id_ = 0;
  Stopwatch watch_;
};

Outcome run(const TemporaryFolder& folder, std::vector<std::string> words,
            const ProcessOptions& options = {});
/// run() with the qibem of this build in front.
Outcome run_qibem(const TemporaryFolder& folder, std::vector<std::string> arguments,
                  const ProcessOptions& options = {});

/// run() of a Python that has h5py, SciPy, meshio and scikit-rf.
Outcome run_python(const TemporaryFolder& folder, const std::string& code,
                   const std::vector<std::string>& arguments = {});

inline bool mentions(std::string_view text, std::string_view words) {
  return text.find(words) != std::string_view::npos;
}

}  // namespace qibem::test
