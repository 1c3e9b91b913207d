#pragma once

#include <string>

namespace qibem {

/// Such as "17.2 GB".
std::string format_bytes(double bytes);

}  // namespace qibem
