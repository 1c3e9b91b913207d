#include "drivers/library/states.hpp"

namespace qibem {
inline namespace v1 {

using namespace detail;

namespace {

/// The enumerations of the interface list their choices in the order of the layers'.
template <class Inner, class Outer>
Inner choice(std::string_view name, Outer value) {
  require_within(name, static_cast<int>(value), 0, std::ssize(words_for(Inner{})) - 1);
  return static_cast<Inner>(value);
}

Datum datum(const BoundaryData& data, std::string place) {
  if (!data) return {};
  // By reference: a copy for each curve would split the state of a callable.
  return {[&data](const internal::BoundaryPoint& p) { return data(outward(p)); }, std::move(place)};
}

BoundaryData data_of(const Datum& datum) {
  if (!datum) return {};
  return [value = datum.value](const BoundaryPoint& p) {
    return value({{p.x, p.y}, {p.nx, p.ny}, p.s});
  };
}

Curve curve_of(Outline outline, BoundaryData dirichlet) {
  return {Access::make<Shape>(ShapeState{std::move(outline.path), std::move(outline.place)}),
          std::move(outline.name), std::move(dirichlet)};
}

void tell(const Notify& notify, const std::vector<std::string>& notes) {
  if (notify) std::ranges::for_each(notes, std::cref(notify));
}

void check_settings(const Problem& problem) {
  require_within("problem.permittivity", problem.permittivity, 1e-6, 1e12);
  require_within("mesh.accuracy", problem.mesh.accuracy.value_or(1e-6), 1e-14, 0.1);
  require_within("mesh.level", problem.mesh.level.value_or(0), 0, max_level);
  require_within("mesh.elements", problem.mesh.elements.value_or(1), 1, Index{1} << max_level);
  if (problem.at_infinity == AtInfinity::logarithmic && problem.domain == Domain::interior) {
    throw InputError(
        "problem.at_infinity is logarithmic, but an interior domain does not reach infinity; set "
        "problem.domain to exterior");
  }
}

}  // namespace

double BoundaryData::operator()(const BoundaryPoint& point) const {
  if (!value_) throw InputError("the BoundaryData are empty; assign a number or a callable");
  return value_(point);
}

internal::Problem detail::inward(const Problem& problem) {
  check_settings(problem);
  internal::Problem inner;
  for (const Curve& curve : problem.curves) {
    const ShapeState& shape = Access::state(curve.shape);
    const std::string index = fmt::format("curves[{}]", inner.outlines.size());
    inner.outlines.push_back({shape.path, curve.name, shape.place.empty() ? index : shape.place});
    inner.dirichlet.push_back(curve.dirichlet ? datum(curve.dirichlet, index + ".dirichlet")
                                              : datum(problem.dirichlet, "problem.dirichlet"));
  }
  inner.exact_density = datum(problem.exact_density, "problem.exact_density");
  inner.domain = choice<internal::Domain>("problem.domain", problem.domain);
  inner.domain_stated = problem.domain_stated;
  inner.at_infinity = choice<internal::AtInfinity>("problem.at_infinity", problem.at_infinity);
  inner.permittivity = problem.permittivity;
  inner.join_tolerance = problem.join_tolerance;
  const MeshSettings& mesh = problem.mesh;
  inner.mesh = {.degree = mesh.degree,
                .elements = mesh.elements,
                .level = mesh.level,
                .multiplicity = mesh.multiplicity,
                .accuracy = mesh.accuracy,
                .grading = mesh.grading};
  inner.quadrature = {choice<internal::Scheme>("quadrature.scheme", problem.quadrature.scheme),
                      problem.quadrature.degree, problem.quadrature.nodes};
  inner.method = choice<internal::Method>("solver.method", problem.solver.method);
  return inner;
}

Provenance detail::provenance_of(const internal::Problem& problem) {
  const auto line = [](std::string_view key, const auto& value) {
    return value ? fmt::format("{} = {}\n", key, *value) : std::string();
  };
  std::string text = fmt::format(
      "# Given through the C++ library. The curves are under /curves, and the data under /exact.\n"
      "[problem]\ndomain = \"{}\"\nat_infinity = \"{}\"\npermittivity = {}\njoin_tolerance = {}\n",
      word_for(problem.domain), word_for(problem.at_infinity), problem.permittivity,
      problem.join_tolerance);
  const auto& mesh = problem.mesh;
  text += fmt::format("\n[mesh]\ndegree = {}\ngrading = {}\n", mesh.degree, mesh.grading) +
          line("elements", mesh.elements) + line("level", mesh.level) +
          line("multiplicity", mesh.multiplicity) + line("accuracy", mesh.accuracy);
  text += fmt::format("\n[quadrature]\nscheme = \"{}\"\n", word_for(problem.quadrature.scheme)) +
          line("degree", problem.quadrature.degree) + line("nodes", problem.quadrature.nodes);
  text += fmt::format("\n[solver]\nmethod = \"{}\"\n", word_for(problem.method));
  return {std::move(text), "(the C++ library)"};
}

std::vector<Curve> read_curves(const std::filesystem::path& path,
                               const std::vector<std::string>& layers, const Notify& notify) {
  Drawing drawing = read_drawing(path, layers);
  tell(notify, drawing.notes);
  tell(notify, drawing.warnings);
  std::vector<Curve> curves;
  curves.reserve(drawing.outlines.size());
  for (Outline& outline : drawing.outlines) curves.push_back(curve_of(std::move(outline), {}));
  return curves;
}

Problem read_problem(const std::filesystem::path& path, const std::vector<std::string>& overrides,
                     const Notify& notify) {
  ProblemFile file = internal::read_problem(path, overrides);
  tell(notify, file.notes);
  tell(notify, file.warnings);
  internal::Problem& inner = file.problem;
  Problem problem{.domain = static_cast<Domain>(inner.domain),
                  .exact_density = data_of(inner.exact_density),
                  .at_infinity = static_cast<AtInfinity>(inner.at_infinity),
                  .permittivity = inner.permittivity,
                  .join_tolerance = inner.join_tolerance,
                  .mesh = {.degree = inner.mesh.degree,
                           .elements = inner.mesh.elements,
                           .level = inner.mesh.level,
                           .multiplicity = inner.mesh.multiplicity,
                           .grading = inner.mesh.grading,
                           .accuracy = inner.mesh.accuracy},
                  .quadrature = {static_cast<Scheme>(inner.quadrature.scheme),
                                 inner.quadrature.degree, inner.quadrature.nodes},
                  .solver = {static_cast<Method>(inner.method)},
                  .domain_stated = inner.domain_stated};
  for (std::size_t k = 0; k < inner.outlines.size(); ++k) {
    const Datum& given = inner.dirichlet[k];
    const bool shared = given.place.starts_with(inner.cite("problem.dirichlet"));
    if (shared && !problem.dirichlet) problem.dirichlet = data_of(given);
    problem.curves.push_back(
        curve_of(std::move(inner.outlines[k]), shared ? BoundaryData() : data_of(given)));
  }
  return problem;
}

}  // namespace v1
}  // namespace qibem
