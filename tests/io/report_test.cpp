#include <doctest/doctest.h>

#include <nlohmann/json.hpp>
#include <random>
#include <sstream>

#include "core/base/errors.hpp"
#include "io/report/digits.hpp"
#include "io/report/field_table.hpp"
#include "io/report/line_constants.hpp"
#include "io/report/report_json.hpp"
#include "io/report/summary.hpp"
#include "io/report/text_table.hpp"
#include "tests/support/process.hpp"

namespace qibem {
namespace {

using doctest::Approx;
using test::mentions;
using Json = nlohmann::ordered_json;

/// Conductors in a row, with the capacitance c between neighbours.
Capacitance chain(Index count, double c) {
  Capacitance capacitance{{}, Matrix(count, count), std::nullopt, 1};
  for (Index i = 0; i < count; ++i) {
    capacitance.conductors.push_back("wire " + std::to_string(i + 1));
    for (const Index j : {i - 1, i + 1}) {
      if (j < 0 || j == count) continue;
      capacitance.maxwell(i, j) = -c;
      capacitance.maxwell(i, i) += c;
    }
  }
  return capacitance;
}

TEST_CASE("a report survives its JSON text") {
  Report report;
  report.dofs = 5'000'000'000;
  report.scheme = Scheme::qi1;
  report.solver = Method::compressed;
  report.seconds = {1, 2, 3, 4, 5, 6, 7, 30};
  report.error = 0.1 + 0.2;
  report.iterations = 12;
  report.fluxes = {{"a \"b\"\n", -1.5}, {"hot", std::nullopt}};
  report.capacitance = chain(3, 2);
  report.capacitance->logarithmic_capacity = 0.5;
  report.capacitance->uncertainty = chain(3, 1e-3).maxwell;
  report.peak_field = {{1, 2}, std::nullopt, 0, "a corner"};
  report.shortfall = "rounding";
  const Json json = Json::parse(json_text(to_json(report)));
  CHECK((json["scheme"] == "qi1" && json["seconds"]["assembly"] == 6 &&
         json["seconds"]["solve"] == 9));
  CHECK((json["fluxes"][1]["value"].is_null() && !json.contains("estimate")));
  CHECK(json["mutual"] == Json::parse("[[0, 2, 0], [2, 0, 2], [0, 2, 0]]"));
  const Report back = report_from_json(json);
  CHECK((back.dofs == report.dofs && back.error == report.error && !back.estimate));
  CHECK(to_json(back) == to_json(report));

  for (const char* wrong : {R"({"dofs": "many"})", R"({"scheme": "qi9"})", R"({"fluxes": [1]})",
                            R"({"conductors": ["a"], "maxwell": [[1, 2]]})"}) {
    CHECK_THROWS_AS(report_from_json(Json::parse(wrong)), InputError);
  }
}

TEST_CASE("JSON text has the layout of the library's own, whole or in parts") {
  Json json =
      Json::parse(R"({"a\"b": [], "c": {}, "d": [1, true, null, "é\n", {"e": [[], [2]]}]})");
  json["numbers"] = {0.0, -0.0, 1.0, 0.1, 1e-4, 1.5e-5, 1e14, 1e15, -2.5e300, std::nan("")};
  json["rows"] = std::vector(1000, std::vector(200, 0.25));
  const std::string expected = json.dump(2) + '\n';
  CHECK(json_text(json) == expected);
  std::string parts;
  write_json(json, run_serially, [&](std::string_view text) { parts += text; });
  CHECK(parts == expected);
}

TEST_CASE("a coaxial line has the constants of the textbooks") {
  Capacitance coax = chain(2, 2 * pi / std::log(3.0));
  coax.permittivity = 4;
  const LineConstants line = line_constants(coax).value();
  CHECK(1e7 * line.inductance == Approx(2 * std::log(3.0)).epsilon(1e-8));
  CHECK(line.impedance == Approx(376.730313 / (2 * pi) * std::log(3.0) / 2).epsilon(1e-8));
  CHECK(picofarads_per_metre(coax) == Approx(4 * 8.8541878).epsilon(1e-8));
  CHECK(!line_constants(chain(3, 1)));
  CHECK(!line_constants(chain(2, 1e-16)));
}

TEST_CASE("long lists are abridged in the summary and whole in JSON") {
  Report report;
  for (int k = 1; k <= 300; ++k) report.fluxes.push_back({"wire " + std::to_string(k), k});
  CHECK(mentions(report_summary(report), "288 more"));
  report.capacitance = chain(300, 1);
  const std::string summary = report_summary(report);
  CHECK(std::ranges::count(summary, '\n') < 50);
  CHECK(mentions(summary, "300 conductors"));
  const Json json = to_json(report);
  CHECK((json["fluxes"].size() == 300 && json["maxwell"][299].size() == 300));
}

TEST_CASE("couplings that differ only by rounding keep the order of the file") {
  Report report;
  report.capacitance = chain(3, 2);
  report.capacitance->maxwell(1, 2) = report.capacitance->maxwell(2, 1) = -2 - 1e-13;
  const std::string summary = report_summary(report);
  const std::size_t table = summary.find("between");
  CHECK(summary.find("wire 1", table) < summary.find("wire 2", table));
}

TEST_CASE("a figure is printed to the digits that hold") {
  CHECK(held_digits(3.14159265, 4e-4) == "3.142");
  CHECK(held_digits(3.14159265, 6e-4) == "3.14");
  CHECK(held_digits(9.9996, 4e-4) == "10.000");
  CHECK(held_digits(-4.436e-6, 2e-8) == "-4.4e-06");
  CHECK(held_digits(-8.3e-5, 4e-4) == "< 0.0005");
  CHECK(held_digits(0, 0) == "0");
  CHECK(held_digits(1.0 / 3, std::nullopt) == "0.3333333333");
  std::mt19937 random(1);
  std::uniform_real_distribution<double> decades(-12, 12);
  for (int k = 0; k < 2000; ++k) {
    const double value = std::pow(10, decades(random));
    const double uncertainty = value * std::pow(10, decades(random) / 2 - 7.5);
    const std::string text = held_digits(value, uncertainty);
    CAPTURE(text);
    const std::size_t exponent = std::min(text.find('e'), text.size());
    const double decimals = static_cast<double>(exponent - std::min(text.find('.') + 1, exponent));
    const double unit =
        std::pow(10, (exponent < text.size() ? std::stoi(text.substr(exponent + 1)) : 0) -
                         (mentions(text, ".") ? decimals : 0));
    CHECK(std::abs(std::stod(text) - value) + uncertainty <= 1.01 * unit);
    CHECK(uncertainty > unit / 21);
  }
}

TEST_CASE("a coupling under its uncertainty is shown as a bound, and is never negative") {
  Report report;
  Capacitance& found = report.capacitance.emplace(chain(3, 2));
  found.maxwell(0, 2) = found.maxwell(2, 0) = 8.3e-5;
  found.uncertainty = Matrix(3, 3);
  for (Index k = 0; k < 9; ++k) found.uncertainty(k / 3, k % 3) = 4e-4;
  CHECK(to_json(report)["mutual"][0][2] == 0);
  const std::string summary = report_summary(report);
  CHECK((mentions(summary, "< 0.0005") && mentions(summary, "mesh.coupling_floor")));
  CHECK_FALSE(mentions(summary, "8.3e-05"));
}

TEST_CASE("columns line up whatever the alphabet") {
  CHECK(aligned_table({{"Außen", "1"}, {"in", "-22"}}, "lr") == "Außen    1\nin     -22\n");
}

TEST_CASE("field tables keep every digit and the order of the points, across batches") {
  constexpr Index count = 140'000;
  std::vector<Point> points;
  std::vector<FieldValue> values;
  for (Index k = 0; k < count; ++k) {
    const double x = static_cast<double>(k) / 7;
    points.emplace_back(x, -x);
    values.push_back({true, 1e-300 * x, {2, 3}});
  }
  values[0] = {false, NAN, {NAN, NAN}};
  values[1].gradient = {NAN, NAN};
  const auto written = [&](FieldTable::Format format, Index rows) {
    std::string text;
    FieldTable table(format, run_serially, [&](std::string_view part) { text += part; });
    table.add(std::span(points).first(2), std::span(values).first(2));
    table.add(std::span(points).subspan(2, rows - 2), std::span(values).subspan(2, rows - 2));
    table.finish();
    return text;
  };

  std::istringstream csv(written(FieldTable::Format::csv, count));
  std::vector<std::string> lines;
  for (std::string line; std::getline(csv, line);) lines.push_back(line);
  REQUIRE(lines.size() == count + 1);
  CHECK(lines[0] == "x,y,inside,potential,du_dx,du_dy");
  CHECK(lines[1] == "0,-0,0,,,");
  CHECK(std::ranges::equal(
      std::span(lines).subspan(1), points,
      [](const std::string& line, Point p) { return std::stod(line) == p.real(); }));

  const Json json = Json::parse(written(FieldTable::Format::json, 5000))["points"];
  REQUIRE(json.size() == 5000);
  CHECK((json[0]["inside"] == false && json[0]["potential"].is_null()));
  CHECK((json[1]["inside"] == true && json[1]["gradient"].is_null()));
  CHECK((json[4999]["potential"] == values[4999].potential && json[4999]["gradient"][1] == 3));
}

}  // namespace
}  // namespace qibem
