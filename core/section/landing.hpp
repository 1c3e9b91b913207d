#pragma once

#include "core/section/joining.hpp"
#include "core/section/touching.hpp"

namespace qibem {

/// Moves each free tip that passes a curve by less than the tolerance back onto it. A tip that
/// stops as short of a curve of its own conductor is moved too, if it heads for it or for one of
/// its joints; so a film between parallel curves stays open. Returns the touches after that.
Touches land_tips(const OutlineSet& model, std::span<const Chain> chains,
                  std::vector<Curve>& curves, Findings& findings);

}  // namespace qibem
