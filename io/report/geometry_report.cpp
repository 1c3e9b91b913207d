#include "io/report/geometry_report.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "io/problem/wording.hpp"
#include "io/report/text_table.hpp"

namespace qibem {
namespace {

using Json = nlohmann::ordered_json;

Json point_json(Point p) { return {p.real(), p.imag()}; }

std::vector<std::string> conductors_on(const Curve& curve, const Boundary& boundary) {
  std::set<Index> conductors;
  for (const Segment& segment : curve.segments) conductors.insert(segment.conductor);
  std::vector<std::string> names;
  names.reserve(conductors.size());
  for (const Index k : conductors) names.push_back(boundary.conductors[k]);
  return names;
}

Index corners_of(const Curve& curve) {
  return std::ranges::count_if(curve.segments, &Segment::starts_at_corner);
}

Index closed_curves(const Boundary& boundary) {
  return std::ranges::count_if(boundary.curves, &Curve::closed);
}

double total_length(const Boundary& boundary) {
  double sum = 0;
  for (const Curve& curve : boundary.curves) sum += arc_length(curve);
  return sum;
}

/// The first few, separated by commas.
std::string some_of(const std::vector<std::string>& names, Index most) {
  std::string text;
  for (Index k = 0; k < std::min(std::ssize(names), most); ++k) {
    text += (k > 0 ? ", " : "") + abridged(names[k]);
  }
  if (std::ssize(names) > most) text += fmt::format(" and {} more", std::ssize(names) - most);
  return text;
}

std::string curve_table(const Boundary& boundary) {
  std::vector<TextCells> rows{{"curve", "kind", "length", "pieces", "corners", "inside", "names"}};
  for (Index k = 0; k < std::min(std::ssize(boundary.curves), max_summary_rows); ++k) {
    const Curve& curve = boundary.curves[k];
    rows.push_back({std::to_string(k + 1), curve.closed ? "closed" : "open",
                    fmt::format("{:.8g}", arc_length(curve)), std::to_string(curve.segments.size()),
                    std::to_string(corners_of(curve)),
                    curve.parent < 0 ? "-" : std::to_string(curve.parent + 1),
                    some_of(conductors_on(curve, boundary), 4)});
  }
  return aligned_table(rows, "rlrrrrl") + remainder_line(std::ssize(boundary.curves));
}

}  // namespace

Json to_json(const Survey& survey) {
  const Boundary& boundary = survey.boundary;
  Json curves = Json::array();
  double length = 0;
  for (const Curve& curve : boundary.curves) {
    const double own_length = arc_length(curve);
    length += own_length;
    curves.push_back({{"names", conductors_on(curve, boundary)},
                      {"closed", curve.closed},
                      {"length", own_length},
                      {"pieces", curve.segments.size()},
                      {"corners", corners_of(curve)},
                      {"inside", curve.parent < 0 ? Json() : Json(curve.parent + 1)}});
  }
  constexpr std::array kinds{"crossing", "loose_end", "branch", "outside_domain"};
  Json defects = Json::array();
  for (const Defect& defect : survey.defects) {
    defects.push_back({{"kind", kinds.at(static_cast<std::size_t>(defect.kind))},
                       {"at", point_json(defect.where)},
                       {"message", defect.message}});
  }
  return {{"length", length},
          {"closed_curves", closed_curves(boundary)},
          {"open_curves", std::ssize(boundary.curves) - closed_curves(boundary)},
          {"box", {{"low", point_json(boundary.box.low)}, {"high", point_json(boundary.box.high)}}},
          {"widest_join", survey.widest_join},
          {"curves", std::move(curves)},
          {"defects", std::move(defects)}};
}

std::string survey_summary(const Survey& survey) {
  const Boundary& boundary = survey.boundary;
  const Index closed = closed_curves(boundary);
  const auto [low, high] = boundary.box;
  std::string text = labelled_line(
      "curves", fmt::format("{} closed, {} open", closed, std::ssize(boundary.curves) - closed));
  text += labelled_line("length", fmt::format("{:.10g}", total_length(boundary)));
  text += labelled_line("box", fmt::format("x from {:.8g} to {:.8g}, y from {:.8g} to {:.8g}",
                                           low.real(), high.real(), low.imag(), high.imag()));
  if (survey.widest_join > 1e-12 * boundary.box.diameter()) {
    text += labelled_line("joined", fmt::format("across gaps of up to {:.2g}", survey.widest_join));
  }
  return text + '\n' + curve_table(boundary);
}

Json to_json(const Drawing& drawing) {
  return {
      {"format", drawing.format}, {"units", drawing.units.empty() ? Json() : Json(drawing.units)},
      {"layers", drawing.layers}, {"skipped", drawing.skipped},
      {"notes", drawing.notes},   {"warnings", drawing.warnings}};
}

std::string drawing_summary(const Drawing& drawing) {
  std::string text = labelled_line("format", drawing.format);
  text += labelled_line("units", drawing.units.empty() ? "not stated" : drawing.units);
  if (!drawing.layers.empty()) {
    text += labelled_line("layers", some_of(drawing.layers, max_summary_rows));
  }
  std::vector<std::string> skipped;
  for (const auto& [kind, count] : drawing.skipped) {
    skipped.push_back(fmt::format("{} {}", count, kind));
  }
  if (!skipped.empty()) text += labelled_line("skipped", some_of(skipped, max_summary_rows));
  return text;
}

}  // namespace qibem
