#pragma once

#include <functional>
#include <optional>
#include <string_view>

namespace qibem {

/// Told what the work has reached: a stage and, if known, the fraction of it that is done. It may
/// be called from any thread, also from several at once.
using Progress = std::function<void(std::string_view stage, std::optional<double> fraction)>;

inline void ignore_progress(std::string_view /*stage*/, std::optional<double> /*fraction*/) {}

}  // namespace qibem
