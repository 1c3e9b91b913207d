#pragma once

#include <string_view>

namespace qibem {

/// The program's version, as major.minor.patch.
std::string_view version();

}  // namespace qibem
