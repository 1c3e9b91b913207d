#pragma once

#include <optional>

#include "core/base/index.hpp"

namespace qibem {

/// The table [mesh]. Its ranges are in equation/settings.hpp.
struct MeshSettings {
  int degree = 3;
  std::optional<Index> elements{};
  std::optional<int> level{};
  std::optional<int> multiplicity{};
  std::optional<double> accuracy{};
  int grading = 0;
  std::optional<double> coupling_floor{};

  /// The accuracy to refine to, or nothing if the mesh is fixed.
  [[nodiscard]] std::optional<double> target() const {
    return accuracy || elements || level ? accuracy : 1e-6;
  }
};

}  // namespace qibem
