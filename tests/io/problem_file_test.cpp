#include "io/problem/problem_file.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <random>

#include "io/problem/toml_tree.hpp"
#include "io/text/decode.hpp"
#include "tests/support/process.hpp"
#include "tests/support/refusal.hpp"

namespace qibem {
namespace {

using doctest::Approx;
using test::mentions;
using test::refusal;
using Texts = std::vector<std::string>;

const std::string disc = "[[curve]]\ncircle = { center = [0, 0], radius = 1 }\n";
const std::string two_wires =
    "[[curve]]\nname = 'a.b'\ncircle = { radius = 1 }\n"
    "[[curve]]\nname = 'right'\ncircle = { center = [3, 0], radius = 1 }\n";

ProblemFile parse(const std::string& text, const Texts& overrides = {}) {
  return parse_problem(text, "p.toml", overrides);
}

void check_refusal(const std::string& text, const Texts& words, const Texts& overrides = {}) {
  const std::string message = refusal([&] { parse(text, overrides); });
  INFO(text, message);
  for (const std::string& word : words) CHECK_MESSAGE(mentions(message, word), word);
}

double length_of(const Outline& outline) {
  double sum = 0;
  for (const Piece& piece : outline.path) sum += arc_length(piece);
  return sum;
}

TEST_CASE("every setting arrives, with its place") {
  const std::string text = R"([problem]
domain = "Exterior"
at_infinity = "logarithmic"
dirichlet = "2*x"
exact_density = 3
permittivity = 4.4
join_tolerance = 1e-4
[mesh]
degree = 5
elements = 1e3
level = 2
multiplicity = 3
accuracy = 1e-8
[quadrature]
scheme = "qi2"
degree = 3
nodes = 9
[solver]
method = "compressed"
[output]
matrix = true
[[curve]]
circle = { radius = 1 }
[[curve]]
name = "wire"
dirichlet = 7
circle = { center = [3, 0], radius = 1 }
)";
  const ProblemFile file = parse(text);
  const Problem& p = file.problem;
  CHECK(file.text == text);
  CHECK(file.store_matrix);
  CHECK((p.domain == Domain::exterior && p.at_infinity == AtInfinity::logarithmic));
  CHECK(
      (p.permittivity == 4.4 && p.join_tolerance == 1e-4 && p.solver.method == Method::compressed));
  CHECK((p.mesh.degree == 5 && p.mesh.elements == 1000 && p.mesh.level == 2));
  CHECK((p.mesh.multiplicity == 3 && p.mesh.accuracy == 1e-8));
  CHECK(
      (p.quadrature.scheme == Scheme::qi2 && p.quadrature.degree == 3 && p.quadrature.nodes == 9));
  CHECK(p.cite("mesh.level") == "p.toml:11: mesh.level");
  CHECK(p.exact_density.value({}) == 3);
  REQUIRE(p.data.size() == 2);
  CHECK(p.data[0].value({{4, 0}, {}, 0}) == 8);
  CHECK(p.data[0].place == "p.toml:4: problem.dirichlet = \"2*x\"");
  CHECK(p.data[1].value({}) == 7);
  CHECK((p.outlines[1].name == "wire" && p.outlines[1].place == "p.toml:24"));
  CHECK(parse(disc).problem.mesh.target() == 1e-6);
  CHECK(!parse(disc).problem.data.at(0));
}

TEST_CASE("every form of curve has its length") {
  const std::vector<std::pair<std::string, double>> cases{
      {"circle = { center = [1, 2], radius = '1/2' }", pi},
      {"x = '2*cos(s)'\ny = '2*sin(s)'\nrange = [0, '2*pi']", 4 * pi},
      {"x = 's'\ny = 1\nrange = [0, 3]", 3},
      {"arc = [[1, 0], [0, 1], [0, -1]]", 1.5 * pi},
      {"polygon = [[0, 0], [3, 0], [0, 4]]", 12},
      {"polygon = [[0, 0], [3, 0], [0, 4], [0, 0]]", 12},
      {"polyline = [[0, 0], [3, 0], [0, 4]]", 8},
      {"through = [[0, 0], [1, 1], [2, 2], [4, 4]]", 4 * std::sqrt(2)},
      {"degree = 2\nknots = [0, 0, 0, 1, 1, 1]\npoints = [[1, 0], [1, 1], [0, 1]]\n"
       "weights = [1, 'sqrt(0.5)', 1]",
       pi / 2}};
  for (const auto& [form, length] : cases) {
    for (const std::string header : {"[[curve]]\n", "[curve]\n"}) {
      const Problem problem = parse(header + form).problem;
      REQUIRE(problem.outlines.size() == 1);
      CHECK(length_of(problem.outlines[0]) == Approx(length).epsilon(1e-12));
    }
  }
}

TEST_CASE("a geometry file is found beside the problem, and layers select and name its curves") {
  const test::TemporaryFolder folder;
  const auto circle = [](const std::string& layer, const std::string& radius) {
    return "0\nCIRCLE\n8\n" + layer + "\n10\n0\n20\n0\n40\n" + radius + "\n";
  };
  folder.write("job/cad/part.dxf", "0\nSECTION\n2\nENTITIES\n" + circle("core", "1") +
                                       circle("shield", "2") + "0\nENDSEC\n0\nEOF\n");
  const auto path =
      folder.write("job/p.toml", "[[curve]]\nfile = 'cad\\part.dxf'\ndirichlet = 1\n");
  const ProblemFile all = read_problem(path);
  REQUIRE(all.problem.outlines.size() == 2);
  CHECK(all.problem.data.size() == 2);
  CHECK(all.problem.outlines[1].name == "shield");
  CHECK(all.inputs == std::vector{path, folder / "job/cad/part.dxf"});

  const Problem one = read_problem(path, Texts{"curve.layer=shield", "curve.name=outer"}).problem;
  REQUIRE(one.outlines.size() == 1);
  CHECK(one.outlines[0].name == "outer");
  CHECK(length_of(one.outlines[0]) == Approx(4 * pi));
  CHECK(read_problem(path, Texts{"curve.layer=['core', 'shield']"}).problem.outlines.size() == 2);
  CHECK(mentions(refusal([&] { read_problem(path, Texts{"curve.layer=tin"}); }), "p.toml:2"));
  CHECK(
      mentions(refusal([&] { read_problem(folder / "job/cad/part.dxf"); }), "file = \"part.dxf\""));
  CHECK(read_problem(folder.write("p.toml.txt", disc)).problem.outlines.size() == 1);
}

TEST_CASE("encodings and line ends do not matter") {
  const test::TemporaryFolder folder;
  const std::string latin1 =
      "[[curve]]\r\nname = \"Au\xdf"
      "en\"\r\ncircle = { radius = 1 }\r\n";
  std::string utf16 = "\xff\xfe";
  for (const char c : latin1) utf16 += {c, '\0'};
  for (const std::string& bytes : {latin1, utf16, "\xef\xbb\xbf" + disc + "name = 'Außen'"}) {
    CHECK(read_problem(folder.write("p.toml", bytes)).problem.outlines.at(0).name == "Außen");
  }
  CHECK(read_problem(folder.write("p.toml", latin1)).notes.size() == 1);
  const std::string region = "[[region]]\nname = '\xd6l'\ncircle.radius = 1\npermittivity = 2";
  CHECK(read_problem(folder.write("p.toml", disc + region)).notes.size() == 1);
  CHECK(read_problem(folder.write("p.toml", utf16)).notes.empty());
  CHECK(read_problem(folder.write("p.toml", disc + "name = 'Außen'")).notes.empty());
  CHECK(parse(disc + "dirichlet\u00a0= \u22122").problem.data.at(0).value({}) == -2);
}

TEST_CASE("a rectangle needs two corners in order") {
  CHECK(length_of(parse("[[curve]]\nrectangle = [1, 2, 4, '2*3']").problem.outlines.at(0)) == 14);
  check_refusal("[[curve]]\nrectangle = [[0, 0], [1, 1]]", {"p.toml:2", "[x0, y0, x1, y1]"});
  check_refusal("[[curve]]\nrectangle = [2, 0, 1, 1]", {"p.toml:2", "lower left"});
  check_refusal("[[curve]]\nrectangle = [0, 1, 2, 1]", {"p.toml:2", "polyline"});
  check_refusal(disc + "solid = 1", {"p.toml:3", "true or false"});
}

TEST_CASE("every setting is in the manual, and its text reads back the same") {
  const std::string manual = read_text(QIBEM_SOURCE_DIR "/docs/problem-file.md");
  Settings settings;
  settings.domain = Domain::both;
  settings.mesh = {.degree = 4, .elements = 7, .level = 2, .multiplicity = 3, .accuracy = 1e-5};
  settings.quadrature = {Scheme::qi2, 3, 9};
  settings.solver.method = Method::dense;
  const Problem again = parse(settings_text(settings) + disc).problem;
  for_each_setting(
      [&](const Setting& setting, const auto& written, const auto& read) {
        INFO(std::string(setting.key));
        CHECK((written == read));
        CHECK(
            mentions(manual, fmt::format("{}` |", setting.key.substr(setting.key.find('.') + 1))));
      },
      std::as_const(settings), again);
}

TEST_CASE("a wrong setting is refused with file, line, key and remedy") {
  check_refusal(disc + "[mesh]\nelemnts = 6", {"p.toml:4", "mesh.elemnts", "`elements`"});
  check_refusal(disc + "[Mesh]", {"p.toml:3", "`mesh`"});
  check_refusal(disc + "accuracy = 1e-6", {"curve.1.accuracy", "belongs in [mesh]"});
  check_refusal("domain = 'interior'\n" + disc, {"p.toml:1", "belongs in [problem]"});
  check_refusal(disc + "[solver]\ncolour = 1", {"[solver] takes method"});
  check_refusal("mesh = 3\n" + disc, {"p.toml:1", "table"});
  check_refusal("curve = [1]", {"curve.1", "[[curve]]"});
  check_refusal("", {"p.toml", "no curve"});
  const std::vector<std::array<std::string, 3>> settings{
      {"mesh", "degree = 11", "0 to 10"},
      {"mesh", "degree = 2.5", "whole"},
      {"mesh", "degree = true", "number"},
      {"mesh", "elements = 0", "at least 1"},
      {"mesh", "elements = 9223372036854775807", "memory"},
      {"mesh", "level = -1", "whole"},
      {"mesh", "level = 4294967297", "memory"},
      {"mesh", "multiplicity = 5", "1 to 4"},
      {"mesh", "accuracy = 0", "1e-14 to 0.1"},
      {"mesh", "accuracy = nan", "finite"},
      {"quadrature", "scheme = 'qi3'", "auto, qi1 or qi2"},
      {"quadrature", "degree = 0", "1 to 5"},
      {"quadrature", "nodes = 1", "whole"},
      {"problem", "domain = 'exterier'", "\"exterior\""},
      {"problem", "at_infinity = 'logarithmic'", "exterior"},
      {"problem", "permittivity = 8.85e-12", "relative"},
      {"problem", "join_tolerance = -1", "from 0"},
      {"problem", "dirichlet = inf", "finite"},
      {"problem", "dirichlet = [1]", "formula"},
      {"problem", "exact_density = 'nz'", "`nz`"},
      {"output", "matrix = 1", "true or false"}};
  for (const auto& [table, line, word] : settings) {
    const std::string key = table + '.' + line.substr(0, line.find(' '));
    check_refusal(fmt::format("{}[{}]\n{}", disc, table, line), {"p.toml:4: " + key, word});
  }
}

TEST_CASE("a wrong curve is refused with its place") {
  const std::vector<std::pair<std::string, Texts>> cases{
      {"name = 'a'", {"p.toml:1: curve.1", "no shape"}},
      {"circle = { centre = [0, 0], radius = 1 }", {"curve.1.circle.centre", "`center`"}},
      {"circle = { radius = -1 }", {"p.toml:2: curve.1.circle.radius = -1", "positive"}},
      {"circle = { center = [0, 0] }", {"`radius` is missing"}},
      {"circle = [0, 0, 1]", {"table"}},
      {"circle = { radius = 1 }\narc = []", {"`circle` and `arc`"}},
      {"circle = { radius = 1 }\ndegree = 3", {"[mesh]"}},
      {"circle = { radius = 1 }\nname = ''", {"p.toml:3", "text"}},
      {"polygon = [\n[0, 0],\n[0,5, 1]]", {"p.toml:4: curve.1.polygon.2", "two numbers"}},
      {"polygon = [[0, 0], [1, 0]]", {"three distinct"}},
      {"polygon = []", {"list of points"}},
      {"arc = [[0, 0], [1, 0]]", {"three points"}},
      {"arc = [[0, 0], [1, 0], [2, 0]]", {"p.toml:2: curve.1.arc", "one line"}},
      {"x = 's'\ny = 's'", {"`range` is missing"}},
      {"x = 's'\ny = 'x'\nrange = [0, 1]", {"p.toml:3: curve.1.y", "`x`"}},
      {"x = 's'\ny = 's'\nrange = [1, 0]", {"p.toml:4", "smaller"}},
      {"x = 's'\ny = 'sqrt(s)'\nrange = [-1, 1]", {"p.toml:1", "finite"}},
      {"degree = 1\nknots = [0, 1]\npoints = [[0, 0], [1, 0]]", {"p.toml:1", "2 knots"}},
      {"file = 'gone.dxf'", {"p.toml:2: curve.1.file", "gone.dxf"}},
      {R"(file = "cad\new.dxf")", {"backslash"}},
      {"layer = 'copper'", {"`file` is missing"}}};
  for (const auto& [form, words] : cases) check_refusal("[[curve]]\n" + form, words);
}

TEST_CASE("each curve has its own condition, or else the problem's") {
  const ProblemFile file =
      parse("[problem]\nrobin = { transfer = '1 + x', ambient = 20 }\n" + disc + disc +
            "neumann = 'nx'\n" + disc + "charge = '-2*pi'\n" + disc + "dirichlet = 4");
  const Problem& p = file.problem;
  std::vector<Condition> conditions;
  std::vector<double> values;
  const BoundaryPoint point{{2, 0}, {-1, 0}, 0};
  for (const Outline& outline : p.outlines) conditions.push_back(outline.condition);
  for (const Datum& datum : p.data) values.push_back(datum.value(point));
  CHECK(conditions == std::vector{Condition::robin, Condition::neumann, Condition::floating,
                                  Condition::dirichlet});
  CHECK(values == std::vector<double>{20, -1, -2 * pi, 4});
  CHECK((p.transfers.at(0).value(point) == 3 && !p.transfers.at(1)));
  CHECK(file.has_own_data == std::vector{false, true, true, true});

  check_refusal(disc + "dirichlet = 1\nneumann = 0", {"p.toml:4", "two conditions", "remove one"});
  check_refusal("[problem]\ndirichlet = 1\nneumann = 0\n" + disc, {"p.toml:3", "two conditions"});
  check_refusal("[problem]\ncharge = 1\n" + disc, {"p.toml:2", "belongs in [[curve]]"});
  check_refusal(disc + "charge = 'x'", {"p.toml:3: curve.1.charge", "`x`"});
  check_refusal(disc + "charge = inf", {"p.toml:3", "finite"});
  check_refusal(disc + "robin = 8", {"p.toml:3", "transfer = 8, ambient = 20"});
  check_refusal(disc + "robin = { transfer = 8 }", {"p.toml:3", "`ambient` is missing"});
  check_refusal(disc + "robin = { transfer = 8, ambiant = 0 }", {"p.toml:3", "`ambient`"});
}

TEST_CASE("regions have a name and one kind of coefficient, and overrides reach them") {
  const std::string region = "[[region]]\nrectangle = [0, 0, 1, 1]\n";
  const std::string two =
      disc + region + "name = 'coat'\npermittivity = '2*2'\n" + region + "permittivity = 3\n";
  const Problem p = parse(two).problem;
  REQUIRE(p.fillings.size() == 2);
  CHECK((p.fillings[0].medium.name == "coat" && p.fillings[0].medium.coefficient == 4));
  CHECK((p.fillings[1].medium.name == "region 2" && p.fillings[1].place == "p.toml:7"));
  CHECK_FALSE(p.is_conductive());
  CHECK(parse(disc + "[region]\ncircle.radius = 1\nconductivity = 2").problem.is_conductive());
  const ProblemFile set = parse(two, {"region.coat.permittivity=5", "region.2.permittivity=6"});
  for (const Problem& changed : {set.problem, parse(set.text).problem}) {
    CHECK(changed.fillings.at(0).medium.coefficient == 5);
    CHECK(changed.fillings.at(1).medium.coefficient == 6);
  }

  check_refusal(two, {"picks no region", "`coat`"}, {"region.cot.permittivity=5"});
  check_refusal(disc + region, {"p.toml:3: region.1", "no material"});
  check_refusal(disc + "[[region]]\npermittivity = 2", {"p.toml:3", "region has no shape"});
  check_refusal(two + "circle.radius = 1", {"p.toml:7", "another region with [[region]]"});
  check_refusal(disc + region + "permittivity = 0", {"p.toml:5", "positive", "neumann = 0"});
  check_refusal(disc + region + "conductivity = 1e40", {"p.toml:5", "charge = 0"});
  check_refusal(two + region + "conductivity = 1", {"p.toml:12", "p.toml:6", "one kind"});
  check_refusal(two + "[problem]\nconductivity = 1", {"p.toml:6", "p.toml:11", "one kind"});
  check_refusal(two + "neumann = 0", {"p.toml:10", "belongs in [problem] or [[curve]]"});
  check_refusal(region + "permittivity = 2", {"no curve", "applied_field"});
}

TEST_CASE("an applied field makes the domain exterior, and needs no curve") {
  const std::string rod = "[[region]]\ncircle.radius = 1\npermittivity = 4\n[problem]\n";
  const Problem p = parse(rod + "applied_field = [1, '-1/2']").problem;
  CHECK((p.applied_field == Point(1, -0.5) && p.domain == Domain::exterior));
  CHECK(parse(rod + "applied_field = [1, 0]\ndomain = 'both'").problem.domain == Domain::both);
  check_refusal(rod + "applied_field = 1", {"p.toml:5", "two numbers"});
  check_refusal(rod + "applied_field = [1, nan]", {"p.toml:5", "finite"});
  check_refusal("[problem]\napplied_field = [1, 0]", {"no curve"});
}

TEST_CASE("slips in TOML get their own remedies") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"dirichlet = x + y", "in quotes"},
      {"dirichlet = .5", "0.5"},
      {"dirichlet = 1.", "1.0"},
      {"dirichlet = 0,5", "decimal point"},
      {"dirichlet = “x”", "straight"},
      {R"(file = "C:\cad\a.dxf")", "single quotes"},
      {"circle = 1", "once"},
      {"name = \"a", "close the quotes"},
      {"[", "header"},
      {"[[=]]", "header"},
      {"level: 3", "key = value"}};
  for (const auto& [line, word] : cases) check_refusal(disc + line + '\n', {"p.toml:3", word});
  std::string endless;
  for (int k = 0; k < 200000; ++k) endless += "a.";
  check_refusal(endless + "a = 1", {"p.toml:1", "parts"});
  check_refusal("a = " + std::string(200000, '['), {"p.toml:1"});
}

TEST_CASE("overrides set, add and remove keys, and the stored text gives the same problem") {
  const ProblemFile file =
      parse(two_wires + "[mesh]\nelements = 4",
            {"mesh.level=1", " mesh.level = 3 ", "mesh.elements=", "quadrature.scheme=qi2",
             "problem.dirichlet=x == 1 ? .1 : 0", "curve.right.dirichlet=0.30000000000000004",
             "curve.a.b.circle.radius=.5", R"(curve.2.name=say "\" #1)"});
  CHECK(file.problem.cite("mesh.level") == "--set: mesh.level");
  for (const Problem& p : {file.problem, parse(file.text).problem}) {
    CHECK((p.mesh.level == 3 && !p.mesh.elements && p.quadrature.scheme == Scheme::qi2));
    CHECK(p.data.at(0).value({{1, 0}, {}, 0}) == 0.1);
    CHECK(p.data.at(1).value({}) == 0.1 + 0.2);
    CHECK(length_of(p.outlines[0]) == Approx(pi));
    CHECK(p.outlines[1].name == "say \"\\\" #1");
  }
  const Texts reshape{"curve.circle=", "curve.polyline=[[0, 0], [2, 0]]"};
  CHECK(length_of(parse(disc, reshape).problem.outlines.at(0)) == 2);

  check_refusal(disc, {"--set mesh", "table.key=value"}, {"mesh"});
  check_refusal(disc, {"--set: mesh.levle", "`level`"}, {"mesh.levle=1"});
  check_refusal(disc, {"--set: mesh.levle", "`level`"}, {"mesh.levle="});
  check_refusal(disc, {"belongs in [mesh]"}, {"level=1"});
  check_refusal(disc, {"--set: mesh.level", "`fine`"}, {"mesh.level=fine"});
  check_refusal(disc, {"not TOML"}, {"curve.polygon=[[0, 0"});
  check_refusal(disc, {"no table"}, {"mesh.level=1", "mesh.level.x=1"});
  check_refusal(two_wires, {"1 to 2"}, {"curve.3.dirichlet=1"});
  check_refusal(two_wires, {"1 to 2"}, {"curve.dirichlet=1"});
  check_refusal(two_wires, {"`right`"}, {"curve.rihgt.dirichlet=1"});
}

TEST_CASE("numbers and text survive being written as TOML") {
  std::mt19937_64 random(7);
  for (int k = 0; k < 2000; ++k) {
    const double value = std::ldexp(static_cast<double>(random()), k % 200 - 120);
    const TomlNode number{.kind = TomlNode::Kind::number, .number = value};
    CHECK(parse_toml_value(toml_value_text(number)).value().number == value);
    TomlNode text{.kind = TomlNode::Kind::text};
    for (int n = 0; n < 8; ++n) text.text += static_cast<char>(random() % 128);
    CHECK(parse_toml_value(toml_value_text(text)).value().text == text.text);
  }
}

TEST_CASE("a damaged problem is read or refused, and nothing else") {
  const std::string whole =
      two_wires + "dirichlet = \"x < 0 ? sin(y) : 1e-3\"\n[mesh]\nlevel = 2 # c\n";
  const std::string_view marks = "[]{}=,.\"'\\#\n -+e0:_(x";
  std::mt19937 random(11);
  int refused = 0;
  for (int k = 0; k < 5000; ++k) {
    std::string text = whole;
    for (int n = 0; n <= k % 3; ++n) text[random() % text.size()] = marks[random() % marks.size()];
    const std::string message = refusal([&] { parse(text); });
    if (message == "accepted") continue;
    ++refused;
    CHECK_MESSAGE(message.starts_with("p.toml"), message);
  }
  CHECK(refused > 2500);
}

}  // namespace
}  // namespace qibem
