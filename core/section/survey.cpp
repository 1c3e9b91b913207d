#include "core/section/survey.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/section/extraction.hpp"
#include "core/section/landing.hpp"
#include "core/section/naming.hpp"
#include "core/section/welding.hpp"

namespace qibem {
namespace {

Survey survey_with(std::span<const Outline> outlines, Domain domain, double join_tolerance,
                   Strays strays) {
  OutlineSet model(outlines, join_tolerance);
  Survey result;
  const std::vector<Chain> chains = join_outlines(model);
  std::vector<Curve> curves;
  curves.reserve(chains.size());
  for (const Chain& chain : chains) curves.push_back(weld(model, chain, result));
  Touches touches = land_tips(model, chains, curves, result);

  const PlaneGraph graph = consistent_graph(model, curves, std::move(touches));
  find_loose_ends(model, curves, graph.free_tips(), result.defects);
  const Faces faces(graph);
  Conductors conductors(model, graph, result);
  const std::vector<Sliver> slivers = find_slivers(model, graph, faces, conductors);
  conductors.judge_vertices(faces, slivers);
  const Figures figures(model, graph, faces, slivers, conductors, result);
  const Selection selection =
      select_boundary({model, graph, faces, slivers, figures, conductors}, domain, strays, result);
  result.boundary = extract_boundary(
      model, graph, faces, [&](Index pass) { return conductors.of(pass); }, selection);
  name_conductors(outlines, conductors.size(), result.boundary);
  result.boundary.domain = domain;
  result.left_out = left_out(graph, selection);
  const bool changed =
      result.widest_join > model.resolution || !result.left_out.empty() || !result.remarks.empty();
  result.boundary.box = changed ? bounding_box(result.boundary.curves) : model.box;
  return result;
}

}  // namespace

Survey survey(std::span<const Outline> outlines, Domain domain, double join_tolerance) {
  return survey_with(outlines, domain, join_tolerance, Strays::judge);
}

Survey survey_drawing(std::span<const Outline> outlines, double join_tolerance) {
  return survey_with(outlines, Domain::interior, join_tolerance, Strays::keep);
}

void tell_remarks(const Findings& findings, const Listener& listener) {
  std::array<bool, Remark::kinds> told{};
  for (const Remark& remark : findings.remarks) {
    const auto kind = static_cast<std::size_t>(remark.kind);
    if (std::exchange(told[kind], true)) continue;
    const std::size_t more = findings.remark_counts[kind] - 1;
    (remark.warns() ? listener.warn : listener.note)(
        remark.message +
        (more > 0 ? fmt::format(" (and {} more of this kind; `qibem inspect` lists them)", more)
                  : ""));
  }
}

void refuse_defects(std::span<const Defect> defects, const Findings& findings) {
  if (defects.empty()) return;
  constexpr std::size_t listed = 5;
  std::string message = defects.front().message;
  for (std::size_t k = 1; k < std::min(defects.size(), listed); ++k) {
    message += "\n" + defects[k].message;
  }
  if (defects.size() > listed) {
    message +=
        fmt::format("\nand {}{} more; `qibem plot` marks them",
                    defects.size() >= max_findings ? "at least " : "", defects.size() - listed);
  }
  if (const std::set<std::string>& layers = findings.layers_that_meet; layers.size() > 1) {
    message += "\nThese layers meet:";
    std::size_t shown = 0;
    for (const std::string& layer : layers) {
      if (shown++ == 20) break;
      message += shown > 1 ? ", " : " ";
      message += layer.empty() ? "the unnamed one" : fmt::format(R"("{}")", layer);
    }
    if (layers.size() > 20) message += fmt::format(" and {} more", layers.size() - 20);
    message += fmt::format(
        R"(. Choose between them, as with layer = "{}", or unite them with one name for the file)",
        *layers.rbegin());
  }
  throw InputError(message);
}

Boundary sound_boundary(Survey survey, const Listener& listener) {
  refuse_defects(survey.defects, survey);
  tell_remarks(survey, listener);
  return std::move(survey.boundary);
}

Boundary make_boundary(std::span<const Outline> outlines, Domain domain, double join_tolerance,
                       const Listener& listener) {
  return sound_boundary(survey(outlines, domain, join_tolerance), listener);
}

}  // namespace qibem
