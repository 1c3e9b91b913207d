#include "drivers/library/states.hpp"

namespace qibem {
inline namespace v1 {

using namespace detail;

namespace {

/// From the interface's Problem to the layers', or back.
void copy_settings(const auto& from, auto& to) {
  for_each_setting(
      []<class T>(const Setting& setting, const auto& given, T& member) {
        if constexpr (std::is_enum_v<T>) {
          member = same_choice<T>(setting.key, given);
        } else {
          member = given;
        }
      },
      from, to);
  to.domain_stated = from.domain_stated;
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
  std::string name = outline.name;
  const bool solid = outline.solid;
  return {Access::make<Shape>(ShapeState{std::move(outline)}), std::move(name),
          std::move(dirichlet), solid};
}

void tell(const Notify& notify, const std::vector<std::string>& notes) {
  if (notify) std::ranges::for_each(notes, std::cref(notify));
}

}  // namespace

double BoundaryData::operator()(const BoundaryPoint& point) const {
  if (!value_) throw InputError("the BoundaryData are empty; assign a number or a callable");
  return value_(point);
}

internal::Problem detail::inward(const Problem& problem) {
  internal::Problem inner;
  copy_settings(problem, inner);
  check_settings(inner);
  for (const Curve& curve : problem.curves) {
    const std::string index = fmt::format("curves[{}]", inner.outlines.size());
    Outline& outline = inner.outlines.emplace_back(Access::state(curve.shape).outline);
    outline.name = curve.name;
    outline.solid = curve.solid;
    if (outline.place.empty()) outline.place = index;
    inner.dirichlet.push_back(curve.dirichlet ? datum(curve.dirichlet, index + ".dirichlet")
                                              : datum(problem.dirichlet, "problem.dirichlet"));
  }
  inner.exact_density = datum(problem.exact_density, "problem.exact_density");
  return inner;
}

Provenance detail::provenance_of(const internal::Problem& problem) {
  return {
      "# Given through the C++ library. The curves are under /curves, and the data under "
      "/exact.\n" +
          settings_text(problem),
      "(the C++ library)"};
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
  Problem problem{.dirichlet = data_of(file.default_dirichlet),
                  .exact_density = data_of(inner.exact_density)};
  copy_settings(inner, problem);
  for (std::size_t k = 0; k < inner.outlines.size(); ++k) {
    problem.curves.push_back(
        curve_of(std::move(inner.outlines[k]),
                 file.has_own_data[k] ? data_of(inner.dirichlet[k]) : BoundaryData()));
  }
  return problem;
}

}  // namespace v1
}  // namespace qibem
