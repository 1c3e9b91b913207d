#pragma once

#include <span>

#include "core/section/survey.hpp"

namespace qibem {

/// Lays the fillings over the survey of some outlines, which may be none. A later filling covers
/// an earlier one. Curves are cut where the medium beside them changes, and the stretches between
/// two media in the domain become interfaces. The outlines of the fillings are numbered after the
/// others. A survey that has defects, or gains some here, keeps its curves.
void overlay(std::span<const Outline> outlines, std::span<const Filling> fillings,
             double join_tolerance, Survey& survey);

}  // namespace qibem
