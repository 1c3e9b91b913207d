#include "io/problem/problem_file.hpp"

#include <fmt/format.h>

#include "core/operator/qi_settings.hpp"
#include "core/quadrature/quasi_interpolant.hpp"
#include "core/spline/space.hpp"
#include "io/geometry/drawing.hpp"
#include "io/problem/curves.hpp"
#include "io/problem/formula.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/overrides.hpp"
#include "io/text/decode.hpp"
#include "io/text/scan.hpp"
#include "io/text/table_rows.hpp"

namespace qibem {
namespace {

using Kind = TomlNode::Kind;

constexpr Index max_elements = Index{1} << max_level;

/// Takes a lone [curve] for a list of one.
void make_curves_a_list(TomlNode& root) {
  TomlNode* curve = root.find("curve");
  if (curve == nullptr || curve->kind != Kind::table) return;
  TomlNode list{.kind = Kind::list, .line = curve->line, .key = "curve", .children = {*curve}};
  *curve = std::move(list);
}

/// Text that was pasted from a page may have typographic blanks and minus signs between its values.
TomlNode parse_leniently(std::string_view text, const std::string& name) {
  try {
    return parse_toml(text, name);
  } catch (const InputError&) {
    return parse_toml(plain_punctuation(text), name);
  }
}

Datum read_datum(const Field& field) {
  if (field.node().kind == Kind::text) {
    return {field.citing([&] { return boundary_formula(field.node().text); }), field.cite()};
  }
  if (field.node().kind != Kind::number) field.fail("give a number, or a formula in quotes");
  return {[value = field.number()](const BoundaryPoint&) { return value; }, field.cite()};
}

void read_physics(const Field& table, Problem& problem) {
  if (const auto field = table.find("domain")) {
    problem.domain = field->choice<Domain>();
    problem.domain_stated = true;
  }
  if (const auto field = table.find("at_infinity")) {
    problem.at_infinity = field->choice<AtInfinity>();
    if (problem.at_infinity != AtInfinity::bounded && problem.domain == Domain::interior) {
      field->fail(
          "an interior domain does not reach infinity; remove this or set domain = \"exterior\" or "
          "\"both\"");
    }
  }
  if (const auto field = table.find("exact_density")) problem.exact_density = read_datum(*field);
  if (const auto field = table.find("permittivity")) {
    problem.permittivity = field->number();
    if (problem.permittivity < 1e-6 || problem.permittivity > 1e12) {
      field->fail("give the relative permittivity, from 1e-6 to 1e12; it is 1 in a vacuum");
    }
  }
  if (const auto field = table.find("join_tolerance")) {
    problem.join_tolerance = field->number(0, 0.1);
  }
}

/// A count that memory alone limits.
Index read_size(const Field& field, Index least, Index most) {
  if (field.number() > static_cast<double>(most)) {
    field.fail("that makes over 1e18 elements, which no memory holds; give a smaller number");
  }
  return field.whole(least, most);
}

MeshSettings read_mesh(const Field& table) {
  MeshSettings mesh;
  if (const auto field = table.find("degree")) {
    mesh.degree = static_cast<int>(field->whole(0, max_space_degree));
  }
  if (const auto field = table.find("elements")) mesh.elements = read_size(*field, 1, max_elements);
  if (const auto field = table.find("level")) {
    mesh.level = static_cast<int>(read_size(*field, 0, max_level));
  }
  if (const auto field = table.find("multiplicity")) {
    mesh.multiplicity = static_cast<int>(field->whole(1, mesh.degree + 1));
  }
  if (const auto field = table.find("grading")) {
    mesh.grading = static_cast<int>(field->whole(0, max_grading));
  }
  if (const auto field = table.find("accuracy")) mesh.accuracy = field->number(1e-14, 0.1);
  return mesh;
}

QuadratureSettings read_quadrature(const Field& table) {
  QuadratureSettings quadrature;
  if (const auto field = table.find("scheme")) quadrature.scheme = field->choice<Scheme>();
  if (const auto field = table.find("degree")) {
    quadrature.degree = static_cast<int>(field->whole(1, max_qi_degree));
  }
  if (const auto field = table.find("nodes")) {
    quadrature.nodes = static_cast<int>(field->whole(2, max_qi_nodes));
  }
  return quadrature;
}

void read_settings(const Field& root, ProblemFile& file) {
  Problem& problem = file.problem;
  if (const auto table = root.find("problem")) read_physics(*table, problem);
  if (const auto table = root.find("mesh")) problem.mesh = read_mesh(*table);
  if (const auto table = root.find("quadrature")) problem.quadrature = read_quadrature(*table);
  if (const auto table = root.find("solver")) {
    if (const auto field = table->find("method")) problem.method = field->choice<Method>();
  }
  if (const auto table = root.find("output")) {
    if (const auto field = table->find("matrix")) file.store_matrix = field->boolean();
  }
  for (const Field& table : root.children()) {
    if (table.node().kind != Kind::table) continue;
    for (const Field& field : table.children()) problem.places[field.path()] = field.place();
  }
}

void append_new(std::span<const std::string> texts, std::vector<std::string>& list) {
  for (const std::string& text : texts) {
    if (std::ranges::count(list, text) == 0) list.push_back(text);
  }
}

void read_curves(const Field& root, const std::filesystem::path& path, ProblemFile& file) {
  const std::optional<Field> curves = root.find("curve");
  if (!curves || curves->node().children.empty()) {
    throw InputError(fmt::format(
        "{}: the problem has no curve; add a line [[curve]] and under it a shape, such as "
        "circle = {{ center = [0, 0], radius = 1 }}",
        path.string()));
  }
  const std::optional<Field> table = root.find("problem");
  const std::optional<Field> shared_field = table ? table->find("dirichlet") : std::nullopt;
  const Datum shared = shared_field ? read_datum(*shared_field) : Datum();
  Problem& problem = file.problem;
  for (const Field& curve : curves->children()) {
    CurveEntry entry = read_curve(curve, path.parent_path());
    const std::optional<Field> own = curve.find("dirichlet");
    Datum datum = own ? read_datum(*own) : shared;
    if (!datum) datum.place = curve.cite();
    problem.dirichlet.insert(problem.dirichlet.end(), entry.outlines.size(), datum);
    std::ranges::move(entry.outlines, std::back_inserter(problem.outlines));
    append_new(entry.notes, file.notes);
    append_new(entry.warnings, file.warnings);
    if (!entry.file.empty()) file.inputs.push_back(entry.file);
  }
}

}  // namespace

ProblemFile parse_problem(std::string_view text, const std::filesystem::path& path,
                          std::span<const std::string> overrides) {
  const std::string name = path.string();
  TomlNode tree = parse_leniently(text, name);
  make_curves_a_list(tree);
  for (const std::string& assignment : overrides) {
    apply_override(tree, legacy_to_utf8(assignment, "CP1252"));
    make_curves_a_list(tree);
  }
  const Field root(tree, name);
  check_keys(root);
  erase_removed(tree);

  ProblemFile file;
  file.inputs = {path};
  read_settings(root, file);
  read_curves(root, path, file);
  file.text = overrides.empty() ? std::string(text) : toml_document_text(tree);
  return file;
}

bool is_problem_file(const std::filesystem::path& path) {
  if (!is_geometry_file(path)) return true;
  // Some editors add .txt to every name.
  return lower_case(path.extension().string()) == ".txt" &&
         read_text(path).find("[curve]") != std::string::npos;
}

ProblemFile read_problem(const std::filesystem::path& path,
                         std::span<const std::string> overrides) {
  if (!is_problem_file(path)) {
    throw InputError(fmt::format(
        "{} is a geometry file, not a problem; write a problem file with the line [[curve]] and "
        "under it file = \"{}\"",
        path.string(), path.filename().string()));
  }
  const std::string bytes = read_bytes(path);
  ProblemFile file = parse_problem(decode_text(bytes, path.string()), path, overrides);
  // A code page cannot be told from the bytes, and it matters only for names.
  const bool guessed = bytes.find('\0') == std::string::npos && !convert_to_utf8(bytes, "UTF-8");
  const auto has_ascii_name = [](const Outline& outline) {
    return std::ranges::all_of(outline.name, [](unsigned char c) { return c < 0x80; });
  };
  if (guessed && !std::ranges::all_of(file.problem.outlines, has_ascii_name)) {
    file.notes.push_back(
        fmt::format("{} is not UTF-8, so its names are read as Western European text; if they look "
                    "wrong, save it as UTF-8",
                    path.string()));
  }
  return file;
}

}  // namespace qibem
