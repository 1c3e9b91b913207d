#pragma once

#include <string_view>

#include "io/problem/toml_tree.hpp"

namespace qibem {

/// Applies one `--set`: table.key=value, curve.2.key=value (counted from 1), curve.NAME.key=value
/// (every curve of that name) or curve.key=value (the only curve). What is no TOML value is text,
/// and no value at all marks the key as removed. `curve` must be a list.
void apply_override(TomlNode& root, std::string_view assignment);

/// Erases the marked keys. They stay until then so that their spelling can be checked.
void erase_removed(TomlNode& node);

}  // namespace qibem
