#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <array>
#include <charconv>
#include <cstdio>
#include <utility>

#include "core/base/errors.hpp"
#include "core/quasi_interpolation/quasi_interpolant.hpp"
#include "drivers/paper/output.hpp"
#include "drivers/paper/studies.hpp"
#include "io/text/scan.hpp"
#include "io/version.hpp"
#include "parallel/runtime/restart.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem::paper {
namespace {

constexpr int max_nodes = 121;
constexpr int max_level = 8;

struct Study {
  std::string_view name;
  void (*run)(const Settings&, Findings&);
  int last_level;  ///< beyond it, the study would take minutes
  std::string_view summary;
};

constexpr std::array<Study, 10> studies{{
    {"regular", study_regular, max_level, "regular integrals by QI1, QI2 and BWR"},
    {"singular", study_singular, 5, "singular integrals by QI1, QI2, SWR, Alpert and Telles"},
    {"outer", study_outer, 6, "outer integrals by QI1, QI2 and BWR"},
    {"inner", study_inner, 6, "the inner integral against s"},
    {"parabola", study_parabola, max_level, "solution table: outside an arc of a parabola"},
    {"circle", study_circle, max_level, "solution table: inside a circle"},
    {"s-curve", study_s_curve, max_level, "solution table: the S curve, cubics and quadratics"},
    {"double-knots", study_double_knots, max_level, "solution table: the same with double knots"},
    {"strang", study_strang, 5, "errors in A and beta against the bounds of Strang's lemma"},
    {"moments", study_moments, max_level, "log moments against distance: closed form and stable"},
}};

/// The command line as it was typed.
struct Call {
  std::vector<std::string> studies;
  std::string folder = "paper-results";
  std::optional<std::string> degree;
  std::optional<std::string> qi_degree;
  std::vector<std::string> nodes;
  std::optional<std::string> levels;
  std::optional<std::string> tolerance;
  std::optional<std::string> threads;
  bool no_output = false;
  bool json = false;
  bool quiet = false;
};

void declare_options(CLI::App& app, Call& call) {
  app.add_option("STUDY", call.studies, "The studies to run (default: all)")->type_name("");
  auto* folder = app.add_option("-o,--output", call.folder,
                                "Where CSV and SVG files go (default: paper-results)");
  folder->type_name("FOLDER");
  app.add_flag("--no-output", call.no_output, "Write no files")->excludes(folder);
  app.add_option("-d,--degree", call.degree, "Degree of the B-splines, and so p of QI1: 1 to 5")
      ->type_name("D");
  app.add_option("-p,--qi-degree", call.qi_degree, "Degree of QI2's quasi-interpolant: 1 to 5")
      ->type_name("P");
  app.add_option("-n,--nodes", call.nodes, "Nodes a support; each rule takes the next that serves")
      ->type_name("N,N")
      ->allow_extra_args(false)
      ->delimiter(',');
  app.add_option("--levels", call.levels, "Halvings of the coarsest mesh, such as 0:3 or 2")
      ->type_name("A:B");
  app.add_option("--tolerance", call.tolerance,
                 "How far a cell may be from the paper's (default: 2)")
      ->type_name("PERCENT");
  app.add_option("--threads", call.threads, "Threads for the solves (default: 1)")->type_name("N");
  app.add_flag("--json", call.json, "Print the data as JSON instead of tables");
  app.add_flag("-q,--quiet", call.quiet, "Print no tables and no summary");
  app.set_version_flag("--version", fmt::format("qibem-paper {}", version()));
}

/// What follows the options in the help. From version 2.5, CLI11 would fill it as a paragraph.
std::string help_footer() {
  std::string footer = "Studies:\n";
  for (const Study& study : studies)
    footer += fmt::format("  {:14}{}\n", study.name, study.summary);
  return footer +
         "\nExample:\n  qibem-paper singular circle --degree 3 --nodes 7,13 --levels 0:4\n"
         "\nSettings that are not given are the paper's. Exit status: 0 done, 1 a cell is off\n"
         "or the run failed, 2 the call is wrong.\n";
}

int whole_number(std::string_view option, std::string_view text, int low, int high) {
  text = trim(text);
  int value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size() || value < low || value > high) {
    throw InputError(
        fmt::format("{} {}: use a whole number from {} to {}.", option, excerpt(text), low, high));
  }
  return value;
}

Range parse_levels(std::string_view text) {
  const std::size_t colon = text.find(':');
  const int first = whole_number("--levels", text.substr(0, colon), 0, max_level);
  const int last =
      colon == text.npos ? first : whole_number("--levels", text.substr(colon + 1), 0, max_level);
  if (last < first) {
    throw InputError(fmt::format("--levels {}: the coarser level comes first. Use {}:{}.",
                                 excerpt(text), last, first));
  }
  return {first, last + 1};
}

Settings parse_settings(const Call& call) {
  Settings settings;
  if (call.degree) settings.degree = whole_number("--degree", *call.degree, 1, max_qi_degree);
  if (call.qi_degree) {
    settings.qi_degree = whole_number("--qi-degree", *call.qi_degree, 1, max_qi_degree);
  }
  for (const std::string& text : call.nodes) {
    const int nodes =
        whole_number("--nodes", text, difference_width(settings.qi_degree), max_nodes);
    if (std::ranges::count(settings.nodes, nodes) == 0) settings.nodes.push_back(nodes);
  }
  if (call.levels) settings.levels = parse_levels(*call.levels);
  if (call.tolerance) {
    const std::optional<double> percent = parse_number(*call.tolerance);
    if (!percent || *percent <= 0) {
      throw InputError(fmt::format("--tolerance {}: use a positive number of percent, such as 2.",
                                   excerpt(*call.tolerance)));
    }
    settings.tolerance = *percent / 100;
  }
  return settings;
}

/// Each once, in the paper's order.
std::vector<Study> chosen_studies(const Call& call, const Settings& settings) {
  std::string names;
  for (const Study& study : studies) names += fmt::format("{}, ", study.name);
  for (const std::string& name : call.studies) {
    if (name != "all" && std::ranges::count(studies, name, &Study::name) == 0) {
      throw InputError(fmt::format("there is no study {}. Use {}or all.", excerpt(name), names));
    }
  }
  const auto named = [&](std::string_view name) {
    return std::ranges::count(call.studies, name) > 0;
  };
  std::vector<Study> chosen;
  for (const Study& study : studies) {
    if (!call.studies.empty() && !named("all") && !named(study.name)) continue;
    if (settings.levels && settings.levels->end - 1 > study.last_level) {
      throw InputError(
          fmt::format("--levels {}: the study \"{}\" ends at level {}. Lower the levels, or name "
                      "other studies.",
                      excerpt(*call.levels), study.name, study.last_level));
    }
    chosen.push_back(study);
  }
  return chosen;
}

void print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
    throw RunError("cannot write to standard output");
  }
}

std::string summary(const Findings& findings, const Settings& settings) {
  const Index cells =
      findings.cells_matched + findings.cells_unattainable + std::ssize(findings.cells_off);
  if (cells == 0) return "";
  std::string text = fmt::format("{} of {} cells match the paper within {:g} %",
                                 findings.cells_matched, cells, 100 * settings.tolerance);
  if (findings.cells_unattainable > 0) {
    text += fmt::format("; {} matches the best approximation instead", findings.cells_unattainable);
  }
  return text + ".\n";
}

int run(const Call& call) {
  const Settings settings = parse_settings(call);
  const std::vector<Study> chosen = chosen_studies(call, settings);
  // The paper's systems are small: more threads gain little, and lose much on a busy machine.
  const ThreadLimit limit(
      threads_that_fit(call.threads ? whole_number("--threads", *call.threads, 1, 4096) : 1));
  if (!call.no_output) prepare_folder(call.folder);
  const bool talks = !call.json && !call.quiet;
  Findings findings;
  for (const Study& study : chosen) {
    study.run(settings, findings);
    for (const Table& table : std::exchange(findings.shown, {})) {
      if (talks) print(terminal_text(table));
    }
  }
  if (call.json) print(json_text(findings));
  if (talks) print(summary(findings, settings));
  if (!call.no_output) {
    write_files(findings, call.folder);
    if (talks) {
      print(fmt::format("Wrote {} CSV and {} SVG files to {}.\n", findings.data.size(),
                        findings.figures.size(), excerpt(call.folder)));
    }
  }
  for (const std::string& cell : findings.cells_off) fmt::print(stderr, "off: {}\n", cell);
  return findings.cells_off.empty() ? 0 : 1;
}

int fail(int status, std::string message) {
  // CLI11 quotes arguments as they came, and the terminal must not act on them.
  std::ranges::replace_if(
      message, [](unsigned char c) { return c < ' ' && c != '\n'; }, '?');
  std::fputs(("qibem-paper: error: " + message + '\n').c_str(), stderr);
  return status;
}

}  // namespace
}  // namespace qibem::paper

QIBEM_RESTART_IF_NEEDED;

int main(int argc, char** argv) try {
  using namespace qibem;
  CLI::App app(
      "The tables and figures of Falini and Kanduč's study of quasi-interpolation\n"
      "quadrature for the isogeometric Galerkin BEM, computed afresh.",
      "qibem-paper");
  try {
    paper::Call call;
    paper::declare_options(app, call);
    app.parse(argc, argv);
    return paper::run(call);
  } catch (const CLI::CallForHelp&) {
    paper::print(app.help() + paper::help_footer());
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return paper::fail(2, std::string(error.what()) + ". See qibem-paper --help.");
  } catch (const InputError& error) {
    return paper::fail(2, error.what());
  }
} catch (const std::exception& error) {
  return qibem::paper::fail(1, error.what());
}
