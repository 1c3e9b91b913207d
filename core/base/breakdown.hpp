#pragma once

#include <optional>
#include <string>

#include "core/base/errors.hpp"
#include "core/base/index.hpp"

namespace qibem {

/// A matrix was singular to rounding. Every rank throws it at once.
class Breakdown : public RunError {
 public:
  explicit Breakdown(const std::string& message, std::optional<Index> unknown = {})
      : RunError(message), unknown_(unknown) {}

  /// An unknown at which it showed.
  [[nodiscard]] std::optional<Index> unknown() const { return unknown_; }

 private:
  std::optional<Index> unknown_;
};

}  // namespace qibem
