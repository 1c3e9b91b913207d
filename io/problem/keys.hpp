#pragma once

#include "io/problem/field.hpp"

namespace qibem {

/// Throws an InputError for the first key of a problem that is unknown or in the wrong table, with
/// the likeliest correction, and for a table that is none. `curve` must be a list.
void check_keys(const Field& root);

}  // namespace qibem
