#pragma once

#include <filesystem>

namespace qibem {

/// A program calls this once, first of all. SIGINT, SIGTERM and SIGHUP (and SIGQUIT, SIGPIPE and
/// SIGXCPU) then remove every TemporaryPath and end the process at once by that signal, whatever
/// its threads are doing. A signal that was ignored, as under nohup, stays ignored. Passing a
/// file-size limit becomes a failed write.
void install_signal_cleanup();

/// An unused name, "NAME.RANDOM.partial". A file of that name is removed when this object dies or
/// a signal ends the process.
class TemporaryPath {
 public:
  explicit TemporaryPath(const std::filesystem::path& beside);
  TemporaryPath(const TemporaryPath&) = delete;
  TemporaryPath& operator=(const TemporaryPath&) = delete;
  ~TemporaryPath();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace qibem
