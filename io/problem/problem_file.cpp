#include "io/problem/problem_file.hpp"

#include <fmt/format.h>

#include "io/geometry/drawing.hpp"
#include "io/problem/curves.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/overrides.hpp"
#include "io/problem/parameters.hpp"
#include "io/problem/units.hpp"
#include "io/text/decode.hpp"
#include "io/text/scan.hpp"
#include "io/text/table_rows.hpp"

namespace qibem {
namespace {

using Kind = TomlNode::Kind;

/// Takes a lone [curve] or [region] for a list of one.
void make_lists(TomlNode& root) {
  for (const char* key : {"curve", "region"}) {
    TomlNode* lone = root.find(key);
    if (lone == nullptr || lone->kind != Kind::table) continue;
    TomlNode list{.kind = Kind::list, .line = lone->line, .key = key, .children = {*lone}};
    *lone = std::move(list);
  }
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
    Datum datum =
        field.citing([&] { return boundary_formula(field.node().text, field.parameters()); });
    datum.place = field.cite();
    return datum;
  }
  if (field.node().kind != Kind::number) field.fail("give a number, or a formula in quotes");
  return constant_datum(field.number(), field.cite());
}

GivenCondition read_condition(const Field& table) {
  GivenCondition given;
  std::string_view stated;
  for (const auto& [kind, key] : condition_words) {
    const std::optional<Field> field = table.find(key);
    if (!field) continue;
    if (!stated.empty()) {
      field->fail(
          fmt::format("`{}` and `{}` are two conditions, but a curve takes one; remove one, or "
                      "give each stretch a [[curve]] of its own",
                      stated, key));
    }
    stated = key;
    if (kind == Condition::robin) {
      given = {kind, read_datum(field->require("ambient", "20")),
               read_datum(field->require("transfer", "8"))};
    } else if (kind == Condition::floating) {
      given = {kind, constant_datum(field->number(), field->cite())};
    } else {
      given = {kind, read_datum(*field)};
    }
  }
  return given;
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
  if (const auto field = find_key(root, "problem.applied_field")) {
    problem.applied_field = field->point();
    if (!problem.domain_stated) problem.domain = Domain::exterior;
  }
  check_settings(problem);
  if (const auto field = find_key(root, "problem.exact_density")) {
    problem.exact_density = read_datum(*field);
  }
  if (const auto table = root.find("problem")) file.default_condition = read_condition(*table);
  if (const auto field = find_key(root, "output.matrix")) file.store_matrix = field->boolean();
}

void append_new(std::span<const std::string> texts, std::vector<std::string>& list) {
  for (const std::string& text : texts) {
    if (std::ranges::count(list, text) == 0) list.push_back(text);
  }
}

/// The shape of a [[curve]] or a [[region]].
CurveEntry read_shape(const Field& table, const std::filesystem::path& path, ProblemFile& file) {
  CurveEntry entry = read_curve(table, path.parent_path());
  append_new(entry.notes, file.notes);
  append_new(entry.warnings, file.warnings);
  if (!entry.file.empty()) file.inputs.push_back(entry.file);
  if (entry.unit > 0) file.drawing_units.push_back(entry.unit);
  return entry;
}

/// The number of a key that fault() accepts, if the table has the key.
std::optional<double> checked_number(const std::optional<Field>& field,
                                     std::string (*fault)(double)) {
  if (!field) return std::nullopt;
  const double value = field->number();
  if (const std::string why = fault(value); !why.empty()) field->fail(why);
  return value;
}

/// The stated unit, or else the one that the drawings agree on.
void read_unit(const Field& root, ProblemFile& file) {
  file.problem.unit = common_unit(file.drawing_units);
  const std::optional<Field> field = find_key(root, "problem.unit");
  if (!field) return;
  const double unit = field->citing([&] { return unit_named(field->node().text); });
  file.problem.unit = unit;
  const std::string warning = unit_warning(field->cite(), unit, file.drawing_units);
  if (!warning.empty()) file.warnings.push_back(warning);
}

std::vector<Field> tables_of(const Field& root, std::string_view key) {
  const std::optional<Field> list = root.find(key);
  return list ? list->children() : std::vector<Field>();
}

void read_curves(const Field& root, const std::filesystem::path& path, ProblemFile& file) {
  Problem& problem = file.problem;
  const std::vector<Field> curves = tables_of(root, "curve");
  const bool has_regions = !tables_of(root, "region").empty();
  if (curves.empty() && !(has_regions && problem.applied_field)) {
    throw InputError(fmt::format(
        "{}: the problem has no curve; add a line [[curve]] and under it a shape, such as "
        "circle = {{ center = [0, 0], radius = 1 }}{}",
        path.string(),
        has_regions ? ". Regions alone have no field, unless there is a problem.applied_field"
        : problem.applied_field ? ", or a [[region]]"
                                : ""));
  }
  file.resistivity = checked_number(find_key(root, "problem.resistivity"), resistivity_fault);
  for (const Field& curve : curves) {
    std::vector<Outline> outlines = read_shape(curve, path, file).outlines;
    const std::optional<Field> resistivity = curve.find("resistivity");
    const GivenCondition own = read_condition(curve);
    GivenCondition given = own.datum ? own : file.default_condition;
    if (!given.datum) given.datum.place = curve.cite();
    if (resistivity && is_wall(given.kind))
      resistivity->fail("a wall carries no current; remove this key, or the curve's condition");
    for (Outline& outline : outlines) {
      outline.condition = given.kind;
      if (is_conductor(given.kind))
        outline.resistivity =
            checked_number(resistivity, resistivity_fault).value_or(file.resistivity.value_or(0));
      problem.outlines.push_back(std::move(outline));
      problem.data.push_back(given.datum);
      problem.transfers.push_back(given.transfer);
      file.has_own_data.push_back(static_cast<bool>(own.datum));
      file.has_own_resistivity.push_back(resistivity.has_value());
    }
  }
}

/// A file gives permittivities or conductivities throughout.
class Coefficients {
 public:
  /// That of a table, if it has one.
  std::optional<Field> find(const Field& table) {
    std::optional<Field> found;
    for (const std::string_view key : {"permittivity", "conductivity"}) {
      const std::optional<Field> field = table.find(key);
      if (!field) continue;
      if (first_ && first_->node().key != key) {
        field->fail(fmt::format(
            "{} gives a {}, and a problem has one kind of coefficient; use one word throughout",
            first_->place(), first_->node().key));
      }
      first_ = first_.value_or(*field);
      found = field;
    }
    return found;
  }
  [[nodiscard]] bool conductive() const { return first_ && first_->node().key == "conductivity"; }

 private:
  std::optional<Field> first_;
};

/// A curve that takes a whole drawing takes the outlines of its regions too.
void warn_of_shared_layers(const Field& root, ProblemFile& file) {
  for (const Field& curve : tables_of(root, "curve")) {
    const std::optional<Field> drawing = curve.find("file");
    if (!drawing || curve.find("layer")) continue;
    for (const Field& region : tables_of(root, "region")) {
      const std::optional<Field> own = region.find("file");
      if (!own || own->text() != drawing->text() || !region.find("layer")) continue;
      file.warnings.push_back(
          fmt::format("{} takes every layer, so the outline of the region at {} becomes a "
                      "conductor or a wall too; if that is not meant, choose the curve's layers "
                      "with `layer`",
                      drawing->cite(), region.place()));
      break;
    }
  }
}

void read_regions(const Field& root, const std::filesystem::path& path, ProblemFile& file) {
  Problem& problem = file.problem;
  Coefficients coefficients;
  if (const auto table = root.find("problem")) std::ignore = coefficients.find(*table);
  for (const Field& region : tables_of(root, "region")) {
    const std::optional<Field> coefficient = coefficients.find(region);
    if (!coefficient)
      region.fail("the region has no material; give its permittivity, or its conductivity");
    const double value = checked_number(coefficient, coefficient_fault).value();
    CurveEntry shape = read_shape(region, path, file);
    const std::optional<Field> name = region.find("name");
    Filling filling{{name ? std::string(trim(name->text()))
                          : filling_name(shape.outlines, std::ssize(problem.fillings)),
                     value},
                    region.place(),
                    std::move(shape.outlines),
                    std::move(shape.coat),
                    checked_number(region.find("loss_tangent"), loss_tangent_fault).value_or(0)};
    problem.fillings.push_back(std::move(filling));
  }
  problem.conductive = coefficients.conductive();
  warn_of_shared_layers(root, file);
}

}  // namespace

ProblemFile parse_problem(std::string_view text, const std::filesystem::path& path,
                          std::span<const std::string> overrides) {
  const std::string name = path.string();
  TomlNode tree = parse_leniently(text, name);
  make_lists(tree);
  for (const std::string& assignment : overrides) {
    apply_override(tree, legacy_to_utf8(assignment, "CP1252"));
    make_lists(tree);
  }
  check_keys({tree, name});
  erase_removed(tree);

  ProblemFile file;
  file.parameters = read_parameters({tree, name});
  const Field root(tree, name, "", file.parameters);
  file.inputs = {path};
  read_settings(root, file);
  read_curves(root, path, file);
  read_regions(root, path, file);
  read_unit(root, file);
  file.text = overrides.empty() ? std::string(text) : toml_document_text(tree);
  return file;
}

bool is_problem_file(const std::filesystem::path& path) {
  if (!is_geometry_file(path)) return true;
  // Some editors add .txt to every name.
  return lower_case(path.extension().string()) == ".txt" && [text = read_text(path)] {
    return text.find("[curve]") != std::string::npos || text.find("[region]") != std::string::npos;
  }();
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
  const auto has_ascii_name = [](const auto& named) {
    return std::ranges::all_of(named.name, [](unsigned char c) { return c < 0x80; });
  };
  if (guessed && !(std::ranges::all_of(file.problem.outlines, has_ascii_name) &&
                   std::ranges::all_of(file.problem.fillings, has_ascii_name, &Filling::medium))) {
    file.notes.push_back(
        fmt::format("{} is not UTF-8, so its names are read as Western European text; if they look "
                    "wrong, save it as UTF-8",
                    path.string()));
  }
  return file;
}

}  // namespace qibem
