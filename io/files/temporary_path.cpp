#include "io/files/temporary_path.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <random>
#include <string>

namespace qibem {
namespace {

// A signal handler may take no lock, so the names sit in a fixed table of atomic pointers.
std::array<std::atomic<const char*>, 256> live_paths;
std::atomic<bool> dying;

void clean_up_and_die(int signal) {
  dying = true;
  for (const auto& slot : live_paths) {
    if (const char* path = slot.load()) ::unlink(path);
  }
  std::signal(signal, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
  // The first process of a container is deaf to signals that it does not handle.
  ::_exit(128 + signal);
}

void replace_entry(const char* before, const char* after) {
  for (auto& slot : live_paths) {
    const char* expected = before;
    if (slot.compare_exchange_strong(expected, after)) break;
  }
  // The handler, on another thread, may be reading the old name or have missed the new one.
  while (dying) ::pause();
}

/// The start of a name, cut between UTF-8 characters, which leaves room for a suffix.
std::string shortened(std::string name) {
  std::size_t size = 100;
  if (name.size() <= size) return name;
  while (size > 0 && (name[size] & 0xC0) == 0x80) --size;
  return name.substr(0, size);
}

}  // namespace

void install_signal_cleanup() {
  struct sigaction action {};
  action.sa_handler = clean_up_and_die;
  sigfillset(&action.sa_mask);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU}) {
    struct sigaction before {};
    sigaction(signal, nullptr, &before);
    if (before.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);
}

TemporaryPath::TemporaryPath(const std::filesystem::path& beside) {
  std::random_device random;
  path_ = std::filesystem::absolute(beside).replace_filename(
      fmt::format("{}.{:08x}{:08x}.partial", shortened(beside.filename()), random(), random()));
  replace_entry(nullptr, path_.c_str());
}

TemporaryPath::~TemporaryPath() {
  ::unlink(path_.c_str());
  replace_entry(path_.c_str(), nullptr);
}

}  // namespace qibem
