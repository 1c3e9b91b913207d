#include "core/simd/dispatch.hpp"

#include <hwy/targets.h>

#include "core/base/errors.hpp"

namespace qibem {

std::vector<std::string> simd_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  std::vector<std::string> names;
  names.reserve(targets.size());
  for (const std::int64_t target : targets) names.emplace_back(hwy::TargetName(target));
  return names;
}

void use_simd_target(const std::string& name) {
  simd_targets();  // remembers the full list before it is narrowed
  hwy::SetSupportedTargetsForTest(0);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (name == hwy::TargetName(target)) return hwy::SetSupportedTargetsForTest(target);
  }
  throw InputError("this processor or build has no SIMD target \"" + name + "\"");
}

}  // namespace qibem
