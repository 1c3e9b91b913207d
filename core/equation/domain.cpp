#include "core/equation/domain.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"

namespace qibem {
namespace {

/// Calls visit(region, conductor) for each side of a segment on which the domain lies.
template <class Visit>
void for_each_wetted_side(const Boundary& boundary, Visit visit) {
  for (const Curve& curve : boundary.curves) {
    for (const Segment& segment : curve.segments) {
      if (curve.left != no_region) visit(curve.left, segment.conductor);
      if (curve.right != no_region) visit(curve.right, segment.conductor);
    }
  }
}

/// Such as: "a", "b" and 3 more face no other conductor.
std::string face_no_other(const Boundary& boundary, std::span<const Index> conductors) {
  const std::size_t shown = conductors.size() <= 3 ? conductors.size() : 2;
  std::string text;
  for (std::size_t k = 0; k < shown; ++k) {
    if (k > 0) text += k + 1 == conductors.size() ? " and " : ", ";
    text += fmt::format("\"{}\"", boundary.conductors[conductors[k]]);
  }
  if (shown < conductors.size()) text += fmt::format(" and {} more", conductors.size() - shown);
  return text + (conductors.size() == 1 ? " faces" : " face") + " no other conductor";
}

/// The place, the domain and the conductors that it secludes.
std::string seclusion(const Problem& problem, const Boundary& boundary,
                      std::span<const Index> secluded) {
  const bool interior = boundary.domain == Domain::interior;
  return fmt::format("{} is \"{}\"{}, the points inside an {} number of closed curves. There {}",
                     problem.cite("problem.domain"), interior ? "interior" : "exterior",
                     problem.states_domain() ? "" : " by default", interior ? "odd" : "even",
                     face_no_other(boundary, secluded));
}

std::string other_domains(Domain domain) {
  return fmt::format(R"(set it to "both" for the whole plane, or to "{}")",
                     domain == Domain::interior ? "exterior" : "interior");
}

/// Why the interior does not serve a capacitance; empty if it does, or if defects hide the answer.
std::string fault_of_interior(const Survey& interior) {
  const Boundary& boundary = interior.boundary;
  if (!interior.defects.empty()) {
    const bool stray = interior.defects.front().kind == Defect::Kind::outside_domain;
    return stray ? "an open curve or a solid lies outside the interior" : "";
  }
  const std::vector<Index> secluded = secluded_conductors(boundary);
  return secluded.empty() ? "" : "in the interior " + face_no_other(boundary, secluded);
}

/// In the plane, one conductor has a logarithmic capacity but no capacitance.
void diagnose_lone_conductor(const Problem& problem, const Boundary& boundary, const Tell& warn) {
  const std::string& place = problem.outlines.front().place;
  if (boundary.domain == Domain::interior) {
    throw InputError(fmt::format(
        "{}: a capacitance needs two conductors, but the interior of \"{}\" has one; add a curve, "
        "give the curves different names, or set problem.domain = \"exterior\"",
        place, boundary.conductors.front()));
  }
  const bool several = boundary.components.size() > 1;
  if (!several && problem.states_domain()) return;
  const std::string fault =
      fmt::format("{}: a capacitance needs two conductors, but there is only \"{}\"", place,
                  boundary.conductors.front());
  const char* remedy = several ? "give its curves different names, or put them on different layers"
                               : "add the return conductor";
  if (several && !problem.states_domain()) {
    throw InputError(fmt::format(
        "{}; {}. For its logarithmic capacity, set problem.domain = \"exterior\"", fault, remedy));
  }
  warn(fmt::format("{}, so the result is its logarithmic capacity. For a capacitance, {}", fault,
                   remedy));
}

}  // namespace

std::vector<Index> secluded_conductors(const Boundary& boundary) {
  constexpr Index none = -1;
  constexpr Index several = -2;
  std::vector<Index> around(boundary.regions, none);  // the conductor of each region
  for_each_wetted_side(boundary, [&](Index region, Index conductor) {
    around[region] = around[region] == none || around[region] == conductor ? conductor : several;
  });
  std::vector<bool> faces(boundary.conductors.size());
  for_each_wetted_side(boundary, [&](Index region, Index conductor) {
    if (around[region] == several) faces[conductor] = true;
  });
  std::vector<Index> secluded;
  for (Index k = 0; k < std::ssize(faces); ++k) {
    if (!faces[k]) secluded.push_back(k);
  }
  return secluded;
}

Survey capacitance_survey(const Problem& problem, const Tell& note) {
  Survey found = survey(problem.outlines, problem.domain, problem.join_tolerance);
  const std::string fault = problem.states_domain() ? "" : fault_of_interior(found);
  if (fault.empty()) return found;
  note(fmt::format(
      "no problem.domain is stated, and {}. Capacitances are therefore found with domain = "
      "\"both\": the whole plane, with each closed curve as a thin shell",
      fault));
  return survey(problem.outlines, Domain::both, problem.join_tolerance);
}

Boundary capacitance_boundary(const Problem& problem, const Listener& listener) {
  const Tell& warn = listener.warn;
  Survey found = capacitance_survey(problem, listener.note);
  if (found.defects.empty()) refuse_defects(found.short_circuits, found);
  Boundary boundary = sound_boundary(std::move(found), listener);
  const std::vector<Index> secluded = secluded_conductors(boundary);
  if (boundary.conductors.size() == 1) {
    diagnose_lone_conductor(problem, boundary, warn);
  } else if (secluded.size() == boundary.conductors.size()) {
    throw InputError(fmt::format("{}, so every capacitance would be 0; {}",
                                 seclusion(problem, boundary, secluded),
                                 other_domains(boundary.domain)));
  } else if (!secluded.empty()) {
    warn(fmt::format("{}, so {} capacitances are 0; if that is not meant, {}",
                     seclusion(problem, boundary, secluded), secluded.size() == 1 ? "its" : "their",
                     other_domains(boundary.domain)));
  }
  return boundary;
}

void warn_of_seclusion(const Problem& problem, const Boundary& boundary, const Tell& warn) {
  const std::vector<Index> secluded = secluded_conductors(boundary);
  if (boundary.conductors.size() == 1 || secluded.empty()) return;
  warn(fmt::format("{}, so no field lies between {} and the rest; if that is not meant, {}",
                   seclusion(problem, boundary, secluded), secluded.size() == 1 ? "it" : "them",
                   other_domains(boundary.domain)));
}

}  // namespace qibem
