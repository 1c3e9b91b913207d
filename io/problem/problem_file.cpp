#include "io/problem/problem_file.hpp"

#include <fmt/format.h>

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

/// The field of a key such as "mesh.level".
std::optional<Field> find_key(const Field& root, std::string_view key) {
  const std::size_t dot = key.find('.');
  const std::optional<Field> table = root.find(key.substr(0, dot));
  return table ? table->find(key.substr(dot + 1)) : std::nullopt;
}

template <class T>
void read_value(const Setting& setting, const Field& field, T& value) {
  if constexpr (std::is_enum_v<T>) {
    value = field.choice<T>();
  } else if constexpr (std::is_arithmetic_v<T>) {
    const std::string fault = setting.fault(field.number(), std::is_integral_v<T>);
    if (!fault.empty()) field.fail(fault);
    value = static_cast<T>(field.number());
  } else {
    read_value(setting, field, value.emplace());
  }
}

void read_settings(const Field& root, ProblemFile& file) {
  Problem& problem = file.problem;
  for (const Field& table : root.children()) {
    if (table.node().kind != Kind::table) continue;
    for (const Field& field : table.children()) problem.places[field.path()] = field.place();
  }
  for_each_setting(
      [&](const Setting& setting, auto& member) {
        if (const auto field = find_key(root, setting.key)) read_value(setting, *field, member);
      },
      problem);
  problem.domain_stated = find_key(root, "problem.domain").has_value();
  check_settings(problem);
  if (const auto field = find_key(root, "problem.exact_density")) {
    problem.exact_density = read_datum(*field);
  }
  if (const auto field = find_key(root, "problem.dirichlet")) {
    file.default_dirichlet = read_datum(*field);
  }
  if (const auto field = find_key(root, "output.matrix")) file.store_matrix = field->boolean();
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
  Problem& problem = file.problem;
  for (const Field& curve : curves->children()) {
    CurveEntry entry = read_curve(curve, path.parent_path());
    const std::optional<Field> own = curve.find("dirichlet");
    Datum datum = own ? read_datum(*own) : file.default_dirichlet;
    if (!datum) datum.place = curve.cite();
    problem.dirichlet.insert(problem.dirichlet.end(), entry.outlines.size(), datum);
    file.has_own_data.insert(file.has_own_data.end(), entry.outlines.size(), own.has_value());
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
