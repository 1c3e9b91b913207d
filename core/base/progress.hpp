#pragma once

#include <functional>
#include <optional>
#include <string_view>

namespace qibem {

/// Told what the work has reached: a stage and, if known, the fraction of it that is done. It may
/// be called from any thread, also from several at once.
using Progress = std::function<void(std::string_view stage, std::optional<double> fraction)>;

inline void ignore_progress(std::string_view /*stage*/, std::optional<double> /*fraction*/) {}

/// Receives a note or a warning for the user.
using Tell = std::function<void(std::string_view message)>;

/// Who is told about a computation as it runs.
struct Listener {
  Progress progress = ignore_progress;
  /// Told of a choice that was made for the user.
  Tell note = [](std::string_view) {};
  /// Told of what is probably not meant, and of each outside setting that will slow a long solve.
  Tell warn = [](std::string_view) {};
};

}  // namespace qibem
