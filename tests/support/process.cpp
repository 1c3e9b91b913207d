#include "tests/support/process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>

namespace qibem::test {
namespace {

void apply_limit(int resource, std::optional<rlim_t> value) {
  if (!value) return;
  const rlimit limit{*value, *value};
  if (setrlimit(resource, &limit) != 0) _exit(126);
}

void redirect(int descriptor, int to) {
  if (dup2(to, descriptor) < 0) _exit(126);
}

}  // namespace

Process::Process(const std::filesystem::path& folder, std::vector<std::string> words,
                 const ProcessOptions& options) {
  // Tests run side by side, where threads that spin while they wait only starve each other.
  setenv("OMP_WAIT_POLICY", "passive", 0);
  if (!options.environment.empty()) {
    words.insert(words.begin(), options.environment.begin(), options.environment.end());
    words.insert(words.begin(), "env");
  }
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const std::filesystem::path out = streams_.write("out", "");
  const std::filesystem::path err = streams_.write("err", "");

  watch_ = {};
  id_ = fork();
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (id_ > 0) return;
  redirect(STDIN_FILENO, open("/dev/null", O_RDONLY | O_CLOEXEC));
  redirect(STDOUT_FILENO, options.out ? *options.out : open(out.c_str(), O_WRONLY | O_CLOEXEC));
  redirect(STDERR_FILENO, open(err.c_str(), O_WRONLY | O_CLOEXEC));
  apply_limit(RLIMIT_FSIZE, options.file_size_limit);
  // A shell starts background jobs with some of these ignored, and children inherit that.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) std::signal(signal, SIG_DFL);
  if (chdir(folder.c_str()) == 0) execvp(arguments[0], arguments.data());
  _exit(127);
}

Process::~Process() {
  if (id_ == 0) return;
  send(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::send(int signal) const {
  if (id_ > 0) kill(id_, signal);
}

bool Process::running() const {
  siginfo_t info{};
  return id_ > 0 && waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid == 0;
}

bool Process::runs_until(const std::function<bool()>& condition) const {
  while (running()) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return condition();
}

Outcome Process::wait() {
  int status = 0;
  rusage usage{};
  if (id_ == 0 || wait4(id_, &status, 0, &usage) < 0) {
    throw std::logic_error("the process was already waited for");
  }
  id_ = 0;
  const double seconds = watch_.seconds();
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), streams_.read("out"),
          streams_.read("err"), 1024 * static_cast<double>(usage.ru_maxrss), seconds};
}

Outcome run(const TemporaryFolder& folder, std::vector<std::string> words,
            const ProcessOptions& options) {
  return Process(folder.path(), std::move(words), options).wait();
}

Outcome run_qibem(const TemporaryFolder& folder, std::vector<std::string> arguments,
                  const ProcessOptions& options) {
  arguments.insert(arguments.begin(), qibem_program);
  return run(folder, std::move(arguments), options);
}

Outcome run_python(const TemporaryFolder& folder, const std::string& code,
                   const std::vector<std::string>& arguments) {
  std::vector<std::string> words{QIBEM_PYTHON, "-c", code};
  words.insert(words.end(), arguments.begin(), arguments.end());
  return run(folder, std::move(words));
}

}  // namespace qibem::test
