#pragma once

// What the models of a line share: the check of their arguments, and their opening comments.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/line/transmission_line.hpp"

namespace qibem {

/// Throws an InputError unless the value is positive and finite.
void require_positive(double value, std::string_view quantity, std::string_view unit);

/// A user's name as one short word that means nothing to any reader. Every byte but letters, digits
/// and "_-+." is written %XX, as in a URL: even in comments, readers act on certain phrases.
std::string inert(std::string_view name);

/// Sentences on what is modelled, and on those of the rising frequencies at which it does not hold.
std::vector<std::string> description_of(const TransmissionLine& line, double length,
                                        std::span<const double> frequencies);

}  // namespace qibem
