#include "io/problem/keys.hpp"

#include <fmt/format.h>

namespace qibem {
namespace {

struct Table {
  std::string_view name;
  std::string_view written;
  std::vector<std::string_view> keys;
};

std::vector<Table> make_tables() {
  const auto with_shapes = [](std::vector<std::string_view> keys) {
    keys.insert(keys.end(),
                {"degree", "knots", "points", "weights", "x", "y", "range", "circle", "arc",
                 "rectangle", "polygon", "polyline", "through", "slab", "etch", "file", "layer"});
    return keys;
  };
  std::vector<Table> all{
      {"",
       "a problem file",
       {"parameters", "problem", "curve", "region", "mesh", "quadrature", "solver", "output"}},
      {"problem",
       "[problem]",
       {"dirichlet", "neumann", "robin", "applied_field", "exact_density", "unit", "resistivity"}},
      {"parameters", "[parameters]", {}},
      {"mesh", "[mesh]", {}},
      {"curve", "[[curve]]",
       with_shapes({"name", "dirichlet", "neumann", "robin", "charge", "solid", "resistivity"})},
      {"region", "[[region]]",
       with_shapes({"name", "permittivity", "conductivity", "loss_tangent", "coat"})},
      {"quadrature", "[quadrature]", {}},
      {"solver", "[solver]", {}},
      {"output", "[output]", {"matrix"}},
      {"circle", "circle = { center = [0, 0], radius = 1 }", {"center", "radius"}},
      {"coat", "coat = { on = \"trace\", thickness = 0.015 }", {"on", "thickness"}},
      {"robin", "robin = { transfer = 8, ambient = 20 }", {"transfer", "ambient"}},
  };
  for_each_setting([&](const Setting& setting) {
    const std::size_t dot = setting.key.find('.');
    std::ranges::find(all, setting.key.substr(0, dot), &Table::name)
        ->keys.push_back(setting.key.substr(dot + 1));
  });
  return all;
}

const std::vector<Table>& tables() {
  static const std::vector<Table> all = make_tables();
  return all;
}

std::string correction(const std::string& key, const Table& here) {
  std::vector<std::string_view> homes;
  for (const Table& table : tables()) {
    if (std::ranges::count(table.keys, key) > 0) homes.push_back(table.written);
  }
  const std::optional<std::string_view> nearest = nearest_word(key, here.keys);
  if (!homes.empty() && homes.front() != tables().front().written) {
    return fmt::format("it belongs in {}", listed(homes, "or"));
  }
  if (nearest) return fmt::format("did you mean `{}`?", *nearest);
  return fmt::format("{} takes {}", here.written, listed(here.keys, "and"));
}

void check_table(const Field& field, std::string_view name) {
  const Table& table = *std::ranges::find(tables(), name, &Table::name);
  if (field.node().kind != TomlNode::Kind::table) {
    field.fail(fmt::format("this must be a table; write it as {}", table.written));
  }
  if (name == "parameters") return;
  for (const Field& entry : field.children()) {
    const std::string& key = entry.node().key;
    if (std::ranges::count(table.keys, key) == 0) {
      throw InputError(fmt::format("{}: {}: unknown key; {}", entry.place(), abridged(entry.path()),
                                   correction(key, table)));
    }
    if (entry.node().kind == TomlNode::Kind::removed) continue;
    if (key == "curve" || key == "region") {
      if (entry.node().kind != TomlNode::Kind::list) check_table(entry, key);
      for (const Field& curve : entry.children()) check_table(curve, key);
    } else if (name.empty() || key == "circle" || key == "robin" || key == "coat") {
      check_table(entry, key);
    }
  }
}

}  // namespace

void check_keys(const Field& root) { check_table(root, ""); }

}  // namespace qibem
