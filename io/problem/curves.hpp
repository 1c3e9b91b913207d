#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/section/outline.hpp"
#include "io/problem/field.hpp"

namespace qibem {

/// The geometry of one [[curve]].
struct CurveEntry {
  std::vector<Outline> outlines;  ///< one, unless they come from a file
  std::filesystem::path file = {};
  std::vector<std::string> notes = {};
  std::vector<std::string> warnings = {};
  double unit = 0;                ///< the file's own, in metres
  std::optional<Coat> coat = {};  ///< in place of outlines
};

/// `folder` is where a relative `file` starts.
CurveEntry read_curve(const Field& curve, const std::filesystem::path& folder);

}  // namespace qibem
