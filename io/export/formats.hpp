#pragma once

// The files of `qibem export`, as docs/pictures.md describes them. Either part may be empty.

#include <iosfwd>

#include "io/export/samples.hpp"

namespace qibem {

/// A VTK XML unstructured grid: lines on the boundary, and triangles in the domain.
void write_vtu(std::ostream& out, const Solution& solution, const SampledBoundary& boundary,
               const SampledField& field);

/// One table, with a row for each point.
void write_csv(std::ostream& out, const Solution& solution, const SampledBoundary& boundary,
               const SampledField& field);

}  // namespace qibem
