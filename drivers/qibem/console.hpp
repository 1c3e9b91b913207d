#pragma once

#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <thread>

#include "core/base/stopwatch.hpp"

namespace qibem::cli {

/// Standard output for results, and standard error for the rest. Control characters in text for
/// people are shown as escapes, so that no name in a user's file can steer the terminal.
class Console {
 public:
  /// Occupies any closed standard descriptor, so that no file that is opened later takes its place.
  Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  /// Drops progress and notes from now on.
  void be_quiet() { quiet_ = true; }
  /// Drops everything from now on, as on all ranks but one.
  void be_silent() { quiet_ = silent_ = true; }

  /// Results for people, and results for programs, which pass unchanged. Each throws a RunError if
  /// standard output is closed or full.
  void print(std::string_view text);
  void print_data(std::string_view bytes);

  /// The same note or warning is given only once.
  void note(std::string_view message);
  void warn(std::string_view message);
  void error(std::string_view message);

  /// A Progress. It shows as a bar on a terminal and as lines in a log, once the run proves long.
  void progress(std::string_view stage, std::optional<double> fraction);

 private:
  void tell(std::string_view kind, std::string_view message);
  void tick(const std::stop_token& stop);
  void end_stage();

  bool quiet_ = false;
  bool silent_ = false;
  Stopwatch clock_;
  std::mutex mutex_;
  std::set<std::string> told_;
  std::string stage_;
  std::optional<double> fraction_;
  bool bar_shown_ = false;
  /// A stage such as a factorisation is one long call, so a thread of its own keeps the time.
  std::jthread ticker_;
};

}  // namespace qibem::cli
