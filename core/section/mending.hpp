#pragma once

#include "core/section/outline_set.hpp"

namespace qibem {

/// Where two pieces are made to meet: the longer one gives way more.
Point meeting_point(const Piece& before, const Piece& after);

/// Removes the pieces that rounding has left: those too short to see, and spikes and backward
/// steps within the tolerance or within a few units of a file's last decimal.
void mend(const OutlineSet& model, Curve& curve, Findings& findings);

}  // namespace qibem
