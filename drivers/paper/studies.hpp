#pragma once

// Each study adds its tables and figures to the findings.

#include "drivers/paper/findings.hpp"
#include "drivers/paper/settings.hpp"

namespace qibem::paper {

void study_regular(const Settings& settings, Findings& findings);
void study_singular(const Settings& settings, Findings& findings);
void study_outer(const Settings& settings, Findings& findings);

void study_inner(const Settings& settings, Findings& findings);
void study_moments(const Settings& settings, Findings& findings);

void study_parabola(const Settings& settings, Findings& findings);
void study_circle(const Settings& settings, Findings& findings);
void study_s_curve(const Settings& settings, Findings& findings);
void study_double_knots(const Settings& settings, Findings& findings);

void study_strang(const Settings& settings, Findings& findings);

}  // namespace qibem::paper
