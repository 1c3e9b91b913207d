#pragma once

#include <span>
#include <string>

namespace qibem {

/// The one line that bash would split into these words, whatever bytes they hold.
std::string shell_line(std::span<const std::string> words);

}  // namespace qibem
