#pragma once

// From outlines to a boundary. The steps, each in its own file:
//
//   joining      chains outlines end to end
//   welding      closes their gaps, and mends slips of rounding
//   landing      moves a tip that just misses a curve onto it
//   touching     finds the strands that touch
//   plane_graph  cuts them into edges, and orders those around each vertex
//   faces        finds the faces, and which lies in which
//   conductors   says which edges are one conductor, and judges where they meet
//   figures      says what each closed curve encloses, and unites those that overlap
//   selection    chooses the faces of the domain and the edges that bound it
//   extraction   makes curves, junctions and regions of those
//   naming       numbers and names the conductors
//
// overlay.hpp then lays the media over the result.

#include "core/base/progress.hpp"
#include "core/section/boundary.hpp"
#include "core/section/findings.hpp"
#include "core/section/outline.hpp"

namespace qibem {

struct Survey : Findings {
  Boundary boundary;  ///< a best effort if there are defects
  Path left_out;      ///< the stretches of the outlines that bound nothing
};

/// Finds the section from the geometry and the names alone, in O(n log n) and a step for each pair
/// of pieces that touch. Curves within 1e-11 of the diameter touch. A gap in a loop is a loose end
/// up to 1000 times the tolerance. Throws an InputError if doubles cannot hold the model, or its
/// curves meet millions of times.
Survey survey(std::span<const Outline> outlines, Domain domain,
              double join_tolerance = default_join_tolerance);

/// For outlines with no word on where the domain lies: their interior, and every open curve.
Survey survey_drawing(std::span<const Outline> outlines,
                      double join_tolerance = default_join_tolerance);

/// A note or a warning for each kind of remark.
void tell_remarks(const Findings& findings, const Listener& listener);

/// Throws an InputError that lists the first of some defects of a survey, if there are any.
void refuse_defects(std::span<const Defect> defects, const Findings& findings);

/// The boundary of a survey without defects, whose remarks are told.
Boundary sound_boundary(Survey survey, const Listener& listener = {});

/// The sound boundary of survey().
Boundary make_boundary(std::span<const Outline> outlines, Domain domain,
                       double join_tolerance = default_join_tolerance,
                       const Listener& listener = {});

}  // namespace qibem
