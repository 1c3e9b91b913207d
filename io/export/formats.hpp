#pragma once

// The files of `qibem export`, as docs/pictures.md describes them. Either part may be empty.

#include "io/export/samples.hpp"
#include "io/text/ordered_text.hpp"

namespace qibem {

/// A VTK XML unstructured grid: lines on the boundary, and triangles in the domain.
void write_vtu(const Solution& solution, const SampledBoundary& boundary, const SampledField& field,
               const Executor& executor, const TextSink& sink);

/// One table, with a row for each point.
void write_csv(const Solution& solution, const SampledBoundary& boundary, const SampledField& field,
               const Executor& executor, const TextSink& sink);

}  // namespace qibem
