#include "drivers/qibem/result_picture.hpp"

#include <fmt/format.h>

#include "core/analysis/line_limits.hpp"
#include "core/base/errors.hpp"
#include "io/export/samples.hpp"
#include "io/plot/field_figures.hpp"
#include "io/plot/geometry_figure.hpp"
#include "io/plot/loss_chart.hpp"
#include "io/plot/potential_figure.hpp"
#include "io/plot/result_charts.hpp"
#include "io/report/line_summary.hpp"
#include "io/text/scan.hpp"

namespace qibem::cli {
namespace {

bool shows_field(std::string_view name) { return is_one_of(name, "potential field lines density"); }

Chart sweep_chart(const PictureRequest& request, const ResultFile& file) {
  if (file.levels().empty()) {
    throw InputError(
        fmt::format("--show convergence: {} holds one result; make a sweep with qibem converge",
                    request.input.string()));
  }
  std::vector<Report> reports;
  for (const int level : file.levels()) reports.push_back(file.report(level));
  std::vector<double> changes;
  if (!reports.back().error) {
    std::optional<Solution> coarse;
    for (const int level : file.levels()) {
      Solution fine = file.solution(level);
      if (coarse) changes.push_back(density_change(*coarse, fine));
      coarse = std::move(fine);
    }
  }
  return convergence_chart(reports, changes);
}

std::vector<std::string> usual_figures(const Solution& solution, const Report& report,
                                       Context& context) {
  // Each step of the field lines costs a pass over the whole boundary.
  constexpr Index most_unknowns_for_lines = 10'000;
  if (solution.coefficients.empty()) return {"mesh"};
  if (!report.line && !is_mixed(solution.boundary)) return {"potential", "mesh", "density"};
  std::vector<std::string> names{"potential", "field", "lines", "mesh", "density"};
  if (report.line) names = {"geometry", "potential", "lines"};
  if (report.line && !is_lossless(*report.line)) names.emplace_back("loss");
  if (std::ssize(solution.coefficients) <= most_unknowns_for_lines) return names;
  context.console.note("the field lines of so large a model take long; --show lines draws them");
  std::erase(names, "lines");
  return names;
}

/// A solution, and what ends the titles of its figures.
struct Shown {
  Solution solution;
  std::string suffix;
};

/// It holds what its figures refer to.
class ResultSheet {
 public:
  ResultSheet(const PictureRequest& request, const Arguments& arguments, Context& context)
      : request_(request), file_(request.input), report_(file_.report(level_asked(arguments))) {
    const ResultFile::Level level = level_asked(arguments);
    if (const std::optional<Index> mode = mode_asked(arguments, report_)) modes_ = {*mode};
    if (report_.line) {
      load_modes(*report_.line);
    } else {
      fields_.push_back({std::ranges::any_of(names_, shows_field)
                             ? load_solution(request.input, arguments, context)
                             : file_.solution(level),
                         ""});
    }
    stored_.boundary = fields_.front().solution.boundary;
    if (names_.empty() && !file_.levels().empty() && !level) names_ = {"convergence"};
    if (names_.empty()) names_ = usual_figures(fields_.front().solution, report_, context);
  }

  [[nodiscard]] std::string document() const {
    std::vector<Figure> figures;
    for (const std::string& name : names_) {
      for (const Shown& field : std::span(fields_).first(shows_field(name) ? fields_.size() : 1))
        figures.push_back(figure(name, field, figures.empty() ? request_.title : std::nullopt));
    }
    return sheet_document(figures, request_.name());
  }

 private:
  void load_modes(const TransmissionLine& line) {
    const std::vector<Mode> modes = modes_of(line);
    if (modes_.empty()) modes_ = chosen_modes(line, modes);
    for (const Index k : modes_)
      fields_.push_back(
          {file_.mode(k), line.size() > 1 ? " of " + mode_title(line, modes, k) : ""});
    const Boundary& boundary = fields_.front().solution.boundary;
    const Box active = active_box(boundary, line);
    if (!window_ && 3 * active.diameter() < boundary.box.diameter()) window_ = active;
  }

  [[nodiscard]] Chart losses() const {
    if (report_.line && !is_lossless(*report_.line)) return loss_chart(*report_.line, modes_);
    throw InputError(
        fmt::format("--show loss: {} holds no lossy line; give the problem a resistivity or a "
                    "loss_tangent, and "
                    "store it with qibem line -o FILE.h5",
                    request_.input.string()));
  }

  [[nodiscard]] Figure figure(const std::string& name, const Shown& field,
                              const std::optional<std::string>& title) const {
    const auto& [solution, suffix] = field;
    const std::optional<Box>& window = window_;
    if (name == "geometry") return geometry_figure(stored_, title.value_or("Geometry"), window);
    if (name == "mesh")
      return mesh_figure(solution, title.value_or(mesh_title(solution.space)), window);
    if (name == "potential")
      return potential_figure(solution, run_in_parallel, title.value_or("Potential" + suffix),
                              window);
    if (name == "lines")
      return lines_figure(solution, run_in_parallel, title.value_or("Field lines" + suffix),
                          window);
    if (name == "field") {
      return strength_figure(solution, report_.peak_field, run_in_parallel,
                             title || suffix.empty() ? title : "Field strength" + suffix, window);
    }
    Chart chart = name == "density" ? density_chart(solution)
                  : name == "loss"  ? losses()
                                    : sweep_chart(request_, file_);
    chart.title = title.value_or(chart.title + (shows_field(name) ? suffix : ""));
    return chart_figure(std::move(chart), names_.size() > 1 ? 300 : 440);
  }

  const PictureRequest& request_;
  ResultFile file_;
  Report report_;
  std::vector<std::string> names_ = request_.figures;
  std::optional<Box> window_ = request_.window;
  std::vector<Index> modes_;
  std::vector<Shown> fields_;
  Survey stored_;
};

}  // namespace

std::string result_picture(const PictureRequest& request, const Arguments& arguments,
                           Context& context) {
  return ResultSheet(request, arguments, context).document();
}

}  // namespace qibem::cli
