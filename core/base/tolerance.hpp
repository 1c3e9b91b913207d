#pragma once

namespace qibem {

/// The tolerance of rules and series that are to be as exact as doubles allow. An entry of the
/// matrix may be out by the tolerance times the masses of its row and its column.
inline constexpr double full_precision = 1e-15;

}  // namespace qibem
