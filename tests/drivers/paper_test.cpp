#include <doctest/doctest.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

using namespace qibem::test;
using nlohmann::json;

namespace {

Outcome run_paper(const TemporaryFolder& folder, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), QIBEM_BINARY_DIR "/qibem-paper");
  return run(folder, arguments);
}

json findings_of(const TemporaryFolder& folder, std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_paper(folder, arguments);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  return json::parse(outcome.out);
}

/// The rows of one rule, from the coarsest mesh to the finest.
std::vector<json> rows_of(const json& table, const std::string& rule, const json& nodes) {
  std::vector<json> rows;
  for (const json& row : table) {
    if (row["rule"] == rule && row["nodes"] == nodes) rows.push_back(row);
  }
  REQUIRE(!rows.empty());
  return rows;
}

bool close(const json& value, double expected, double tolerance) {
  return std::abs(value.get<double>() / expected - 1) < tolerance;
}

void check_auto(const json& table, double bound) {
  for (const json& row : rows_of(table, "auto", nullptr)) CHECK(row["error"].get<double>() < bound);
}

/// The errors on the coarsest and the finest mesh, from an independent implementation.
void check_quadrature_studies(const json& tables) {
  struct Known {
    const char* study;
    const char* rule;
    int nodes;
    double coarsest;
    double finest;
  };
  for (const Known& known :
       std::initializer_list<Known>{{"regular", "QI1", 7, 1.05e-3, 1.21e-5},
                                    {"regular", "QI1", 25, 5.18e-6, 4.72e-8},
                                    {"regular", "QI2", 7, 1.35e-4, 4.69e-9},
                                    {"regular", "QI2", 25, 5.25e-7, 1.84e-11},
                                    {"regular", "BWR", 5, 8.72e-5, 2.19e-8},
                                    {"regular", "BWR", 23, 1.20e-6, 2.92e-10},
                                    {"singular", "QI1", 7, 1.50e-3, 2.45e-5},
                                    {"singular", "QI1", 25, 9.13e-6, 1.48e-7},
                                    {"singular", "QI2", 7, 3.21e-5, 2.43e-9},
                                    {"singular", "QI2", 25, 1.20e-7, 9.45e-12},
                                    {"singular", "SWR", 5, 6.96e-3, 1.47e-4},
                                    {"singular", "SWR", 23, 2.31e-5, 5.42e-7},
                                    {"singular", "Alpert", 8, 1.41e-2, 3.98e-3},
                                    {"singular", "Alpert", 26, 5.85e-5, 1.79e-5},
                                    {"singular", "Telles", 8, 9.08e-3, 2.61e-3},
                                    {"singular", "Telles", 26, 3.72e-4, 1.33e-4},
                                    {"outer", "QI1", 7, 1.84e-4, 2.88e-6},
                                    {"outer", "QI1", 25, 3.66e-6, 5.72e-8},
                                    {"outer", "QI2", 7, 2.23e-4, 3.48e-6},
                                    {"outer", "QI2", 25, 2.20e-6, 3.44e-8},
                                    {"outer", "BWR", 5, 3.49e-4, 5.46e-6},
                                    {"outer", "BWR", 23, 4.07e-5, 6.36e-7}}) {
    INFO(std::string(known.study), " ", std::string(known.rule), " ", known.nodes);
    const std::vector<json> rows = rows_of(tables[known.study], known.rule, known.nodes);
    CHECK(close(rows.front()["error"], known.coarsest, 0.005));
    CHECK(close(rows.back()["error"], known.finest, 0.005));
  }
  for (const char* study : {"regular", "singular", "outer"}) check_auto(tables[study], 5e-15);
}

void check_moment_studies(const json& tables) {
  const json& minimum = tables["inner-minima"][1];
  CHECK(minimum["i"] == 7);
  CHECK(close(minimum["s"], 0.1, 1e-5));
  // B'' is (1, -2, 1) / h^2, so I'' at the centre is 3 log(3) / h.
  CHECK(close(minimum["second_derivative"], 15 * std::log(3.0), 1e-5));
  for (const json& row : tables["moments"]) {
    const auto error = row["error"].get<double>();
    if (row["method"] == "stable") CHECK(error < 2e-14);
    if (row["method"] == "closed form" && row["degree"] == 5 && row["z"] > 500) CHECK(error > 1e-4);
  }
}

void check_strang_study(const json& tables) {
  for (const char* name : {"strang-parabola-matrix", "strang-parabola-rhs", "strang-circle-matrix",
                           "strang-circle-rhs"}) {
    check_auto(tables[name], 1e-13);
  }
  CHECK(close(rows_of(tables["strang-circle-matrix"], "QI2", 5).back()["order"], 2, 0.02));
}

}  // namespace

TEST_CASE("qibem-paper reproduces the paper") {
  const TemporaryFolder folder;
  const json findings = findings_of(folder, {"-o", "new/results"});
  CHECK(findings["cells_matched"] == 59);
  CHECK(findings["cells_unattainable"] == 1);
  const json& tables = findings["tables"];
  const json odd_cell = rows_of(tables["parabola"], "QI2", 7).back();
  CHECK(odd_cell["verdict"] == "best");
  CHECK(close(odd_cell["best"], 3.849e-9, 1e-3));
  CHECK(close(tables["double-knots"].back()["best"], 9.660e-8, 1e-3));
  CHECK(close(tables["double-knots"].back()["auto"], 9.6622e-8, 1e-3));
  check_quadrature_studies(tables);
  check_moment_studies(tables);
  check_strang_study(tables);

  for (const auto& [name, rows] : tables.items()) {
    const std::string csv = folder.read("new/results/" + name + ".csv");
    CHECK(std::ranges::count(csv, '\n') == std::ssize(rows) + 1);
  }
  CHECK(mentions(folder.read("new/results/singular.svg"), ">4.76<"));
}

TEST_CASE("qibem-paper varies the degrees, the nodes and the levels") {
  const TemporaryFolder folder;
  const json findings = findings_of(folder, {"-d", "4", "-p", "3", "--nodes", "9,11", "regular",
                                             "circle", "--levels", "1:2", "--no-output"});
  CHECK(folder.names().empty());
  CHECK(findings["cells_matched"] == 0);
  const json& circle = findings["tables"]["circle"];
  CHECK(rows_of(circle, "QI1", 61).size() == 2);
  const json last = rows_of(circle, "QI2", 11).back();
  CHECK(last["dofs"] == 24);
  CHECK(last["paper"].is_null());
  CHECK(close(last["order"], 5, 0.1));
  CHECK(close(rows_of(findings["tables"]["regular"], "BWR", 9).back()["order"], 6, 0.05));
}

TEST_CASE("qibem-paper exits with 1 if a cell is off") {
  const TemporaryFolder folder;
  const Outcome outcome = run_paper(folder, {"parabola", "--levels", "0", "--tolerance", "0.1"});
  CHECK(outcome.status == 1);
  CHECK(mentions(outcome.out, "OFF"));
  CHECK(mentions(outcome.err, "with 12 unknowns, not 1.570e-04"));
  CHECK(mentions(folder.read("paper-results/parabola.csv"), "OFF"));
}

TEST_CASE("qibem-paper refuses a wrong call with a remedy, before it writes anything") {
  const TemporaryFolder folder;
  folder.write("file", "");
  const std::vector<std::pair<std::vector<std::string>, std::string>> calls{
      {{"cirle"}, "circle"},
      {{"--degree", "0"}, "from 1 to 5"},
      {{"--qi-degree", "2.5"}, "whole number"},
      {{"--nodes", "7,3"}, "from 5 to"},
      {{"--nodes", "99999999999"}, "from 5 to"},
      {{"--levels", "3:1"}, "Use 1:3"},
      {{"--levels", "0:"}, "from 0 to 8"},
      {{"singular", "--levels", "0:7"}, "ends at level 5"},
      {{"--tolerance", "nan"}, "positive"},
      {{"--threads", "0"}, "from 1"},
      {{"--colour"}, "--help"},
      {{"-o", "file/below"}, "Name another"}};
  for (const auto& call : calls) {
    const Outcome outcome = run_paper(folder, call.first);
    CAPTURE(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(mentions(outcome.err, call.second));
  }
  CHECK(folder.names() == std::vector<std::string>{"file"});
}
