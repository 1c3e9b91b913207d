#pragma once

#include "io/problem/field.hpp"

namespace qibem {

/// The values of the table [parameters], in its order. One may use another, wherever that stands.
std::vector<Parameter> read_parameters(const Field& root);

}  // namespace qibem
