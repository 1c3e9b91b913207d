#pragma once

// Reports for people to read. Long lists are abridged.

#include <string>

#include "core/equation/report.hpp"

namespace qibem {

/// The figures of the run, then the digits that hold of its fluxes or capacitances.
std::string report_summary(const Report& report);

/// Where and why the field has no peak; empty if it has one.
std::string unbounded_field_note(const Report& report);

/// The table of a sweep, a line at a time so that it can grow while the levels are solved. It
/// shows the error where the exact density is known, and else the change.
std::string sweep_heading(bool with_error);
std::string sweep_row(const Report& report);

}  // namespace qibem
