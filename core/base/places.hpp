#pragma once

#include <map>
#include <string>

namespace qibem {

/// Where settings were given, such as "mesh.level" -> "plate.toml:12".
using Places = std::map<std::string, std::string>;

/// "plate.toml:12: mesh.level", or the bare key, to start a message with.
inline std::string cite(const Places& places, const std::string& key) {
  const auto found = places.find(key);
  return found == places.end() ? key : found->second + ": " + key;
}

}  // namespace qibem
