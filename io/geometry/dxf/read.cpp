// The walk through a DXF drawing: model space, blocks and layers.

#include <fmt/format.h>

#include <array>
#include <unordered_map>

#include "io/geometry/dxf/entities.hpp"
#include "io/geometry/formats.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace dxf {
namespace {

struct Layer {
  std::string name;
  bool off = false;
  bool frozen = false;  ///< which, unlike off, also hides all that is in blocks inserted on it
  bool listed = false;
  bool named = false;  ///< by the user
  bool has_curves = false;
};

struct Block {
  const Record* head = nullptr;
  std::vector<Records> entities;
  bool open = false;   ///< being counted
  double weight = -1;  ///< its elements, with nested blocks expanded
};

/// Where an entity is drawn.
struct Setting {
  Frame frame;
  Layer* layer = nullptr;         ///< which stands in for layer "0" inside a block
  const Layer* frozen = nullptr;  ///< the frozen layer of an INSERT around it
  int depth = 0;
};

std::string format_of(const File& file) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> releases{
      {{"AC1006", " R10"},
       {"AC1009", " R12"},
       {"AC1012", " R13"},
       {"AC1014", " R14"},
       {"AC1015", " R2000"},
       {"AC1018", " R2004"},
       {"AC1021", " R2007"},
       {"AC1024", " R2010"},
       {"AC1027", " R2013"},
       {"AC1032", " R2018"}}};
  std::string format = "DXF";
  const std::string_view version = file.variable("$ACADVER").text(1);
  for (const auto& [code, release] : releases) {
    if (code == version) format += release;
  }
  return file.binary() ? format + " (binary)" : format;
}

std::string units_of(const File& file) {
  constexpr std::array<const char*, 22> units{
      "",       "inch",          "foot", "mile", "mm", "cm",  "m",  "km", "microinch", "mil",
      "yard",   "angstrom",      "nm",   "µm",   "dm", "dam", "hm", "Gm", "au",        "light year",
      "parsec", "US survey foot"};
  const int code = at_place(file.place(1), [&] { return file.variable("$INSUNITS").integer(70); });
  return code >= 0 && code < std::ssize(units) ? units[code] : "";
}

class Reader {
 public:
  Reader(const File& file, Collector& out) : file_(file), out_(out) {
    read_layers();
    read_blocks();
  }

  /// Returns the place of the first curve that is not parallel to the xy plane after `turn`.
  std::string read(const Frame& turn) {
    const Records section = file_.section("ENTITIES");
    std::vector<Records> model = entities_in(section.subspan(section.empty() ? 0 : 1));
    if (model.empty()) model = blocks_["*model_space"].entities;
    for (const Records entity : model) out_.spend(weight_of(entity, 0), place(entity));
    for (const Records entity : model) visit(entity, {turn});
    add_fills();
    if (view_.is_stacked())
      out_.note("the curves lie at different heights z, and are read as seen from above");
    return tilted_;
  }

  [[nodiscard]] const View& view() const { return view_; }

 private:
  [[nodiscard]] std::string place(Records entity) const { return file_.place(entity[0].position); }

  /// Calls `action`, and puts the entity's place and type in front of an error.
  template <class Action>
  auto in_entity(Records entity, Action action) const {
    try {
      return action();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}: {}", place(entity), entity[0].type, error.what()));
    }
  }

  Layer& layer_named(std::string_view spelling) {
    Layer*& known = spellings_[spelling];
    if (known != nullptr) return *known;
    const std::string name = spelling.empty() ? "0" : file_.decoded(spelling);
    const std::string key = lower_case(name);
    // Defpoints holds the helper geometry of dimensions, and is never plotted.
    known = &layers_.try_emplace(key, Layer{name, key == "defpoints"}).first->second;
    return *known;
  }

  void read_layers() {
    for (const Record& record : file_.section("TABLES")) {
      if (record.type != "LAYER") continue;
      Layer& layer = layer_named(record.groups.text(2));
      layer.off =
          layer.off || in_entity({&record, 1}, [&] { return record.groups.integer(62) < 0; });
      layer.frozen = in_entity({&record, 1}, [&] { return (record.groups.integer(70) & 1) != 0; });
    }
  }

  [[nodiscard]] std::string block_name(const Record& record) const {
    return file_.decoded(record.groups.text(2));
  }

  void read_blocks() {
    const Record* head = nullptr;
    const Records records = file_.section("BLOCKS");
    for (std::size_t k = 0; k <= records.size(); ++k) {
      if (k < records.size() && !is_one_of(records[k].type, "BLOCK ENDBLK")) continue;
      const Record* here = records.data() + k;
      if (head != nullptr)
        blocks_[lower_case(block_name(*head))] = {head, entities_in({head + 1, here})};
      head = k < records.size() && here->type == "BLOCK" ? here : nullptr;
    }
  }

  /// Nothing if the block is not defined in this file.
  Block* block_of(const Record& insert) {
    constexpr int external = 4;
    const auto found = blocks_.find(lower_case(block_name(insert)));
    if (found == blocks_.end() || found->second.head == nullptr) return nullptr;
    const Records head(found->second.head, 1);
    const int flags = in_entity(head, [&] { return head[0].groups.integer(70); });
    return (flags & external) != 0 && found->second.entities.empty() ? nullptr : &found->second;
  }

  [[nodiscard]] std::pair<int, int> columns_and_rows(Records insert) const {
    return in_entity(insert, [groups = insert[0].groups] {
      // Copies without spacing would coincide.
      return std::pair(groups.number(44, 0) == 0 ? 1 : std::max(1, groups.integer(70)),
                       groups.number(45, 0) == 0 ? 1 : std::max(1, groups.integer(71)));
    });
  }

  /// Counts without expanding, so that a file over the limits is refused at once.
  double weight_of(Records entity, int depth) {
    double weight = 1;
    for (const Record& record : entity) weight += static_cast<double>(record.groups.size()) / 8;
    Block* block = entity[0].type == "INSERT" ? block_of(entity[0]) : nullptr;
    if (block == nullptr) return weight;
    out_.check_depth(depth, place(entity));
    if (block->open) {
      throw InputError(fmt::format("{}: the block {} contains itself; repair the drawing",
                                   place(entity), excerpt(block_name(entity[0]))));
    }
    if (block->weight < 0) {
      block->open = true;
      block->weight = 1;
      for (const Records inner : block->entities) block->weight += weight_of(inner, depth + 1);
      block->open = false;
    }
    const auto [columns, rows] = columns_and_rows(entity);
    return weight + block->weight * columns * rows;
  }

  /// Lists the layer, and says whether its geometry is to be read.
  bool takes(Layer& layer, const Setting& setting) {
    if (!layer.listed) {
      out_.list_layer(layer.name);
      layer.named = out_.is_named(layer.name);
      layer.listed = true;
    }
    const Layer* hidden = setting.frozen != nullptr   ? setting.frozen
                          : layer.off || layer.frozen ? &layer
                                                      : nullptr;
    if (out_.has_selection() && !layer.named) return false;
    if (hidden == nullptr || out_.is_named(hidden->name)) return true;
    out_.note(fmt::format("the layer {} is {} and is left out; select it by name to read it",
                          excerpt(hidden->name), hidden->frozen ? "frozen" : "not shown"));
    return false;
  }

  void visit(Records entity, const Setting& setting) {
    const Record& record = entity[0];
    const Groups groups = record.groups;
    if (in_entity(entity, [&] { return setting.depth == 0 && groups.integer(67) == 1; }))
      return out_.skip("entity in paper space");
    if (in_entity(entity, [&] { return groups.integer(60) == 1; }))
      return out_.skip("invisible entity");
    Layer* layer = &layer_named(groups.text(8));
    if (layer->name == "0" && setting.layer != nullptr) layer = setting.layer;
    const Role role = in_entity(entity, [&] { return role_of(entity); });
    if (role == Role::annotation) return out_.skip(record.type);
    if (Block* block = role == Role::insert ? block_of(record) : nullptr) {
      return insert(
          entity, *block,
          {setting.frame, layer,
           setting.frozen == nullptr && layer->frozen ? layer : setting.frozen, setting.depth + 1});
    }
    if (!takes(*layer, setting)) return;
    if (role == Role::curve) {
      layer->has_curves = true;
      add(entity, setting.frame, *layer);
    } else if (role == Role::fill) {
      fills_.emplace_back(entity, Setting{setting.frame, layer});
    } else {
      refuse(entity, *layer);
    }
  }

  [[noreturn]] void refuse(Records entity, const Layer& layer) const {
    const std::string& type = entity[0].type;
    if (type == "INSERT") {
      throw InputError(
          fmt::format("{}: the block {} on layer {} is not defined in this file; bind "
                      "external references before exporting, or select other layers",
                      place(entity), excerpt(block_name(entity[0])), excerpt(layer.name)));
    }
    throw InputError(fmt::format(
        "{}: the entity {} on layer {} cannot be read; explode it into "
        "lines, arcs and splines, delete it, or select other layers",
        place(entity), excerpt(type == "POLYLINE" ? "POLYLINE mesh" : file_.decoded(type)),
        excerpt(layer.name)));
  }

  void insert(Records entity, const Block& block, Setting inner) {
    // R12 draws hatching and dimensions as blocks named *X1 and *D1.
    const std::string kind = lower_case(entity[0].groups.text(2).substr(0, 2));
    if (kind == "*x" || kind == "*d") return out_.skip(kind == "*x" ? "HATCH" : "DIMENSION");
    out_.check_depth(inner.depth, place(entity));
    for (std::size_t k = 1; k < entity.size(); ++k) out_.skip(entity[k].type);
    const Groups groups = entity[0].groups;
    Frame grid;
    Frame content;
    Point spacing;
    in_entity(entity, [&] {
      const Point x = direction_of(groups.number(50, 0));
      grid = inner.frame * object_frame(groups) *
             Frame{vector_at(groups, 10), {x.real(), x.imag(), 0}, {-x.imag(), x.real(), 0}};
      const auto scale = [&](int code) {
        return groups.number(code, 1) == 0 ? 1 : groups.number(code, 1);
      };
      content = Frame{{}, {scale(41), 0, 0}, {0, scale(42), 0}, {0, 0, scale(43)}} *
                Frame{Vector{} - vector_at(block.head->groups, 10)};
      spacing = {groups.number(44, 0), groups.number(45, 0)};
    });
    const auto [columns, rows] = columns_and_rows(entity);
    const Index before = out_.pieces();
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        inner.frame = grid * Frame{{column * spacing.real(), row * spacing.imag(), 0}} * content;
        for (const Records part : block.entities) visit(part, inner);
        if (row + column > 0) continue;
        // The first copy tells the size of the array.
        out_.check_pieces(double(out_.pieces() - before) * (double(rows) * columns - 1),
                          place(entity));
      }
    }
  }

  void add(Records entity, const Frame& frame, const Layer& layer) {
    auto paths = in_entity(entity, [&] { return paths_of(entity, frame, view_); });
    if (!paths) {
      if (tilted_.empty())
        tilted_ = fmt::format("{}: the {} on layer {}", place(entity), entity[0].type,
                              excerpt(layer.name));
      return;
    }
    const std::string_view caveat = in_entity(entity, [&] { return caveat_of(entity); });
    if (!caveat.empty()) out_.note(std::string(caveat));
    for (Path& path : *paths)
      out_.add(std::move(path), layer.name == "0" ? "" : layer.name, place(entity));
  }

  /// A fill mostly repeats an outline, so its edge counts only where there is nothing else.
  void add_fills() {
    const bool any_curves = !out_.empty() || !tilted_.empty();
    for (const auto& [entity, setting] : fills_) {
      const std::string& type = entity[0].type;
      const Layer& layer = *setting.layer;
      if (out_.has_selection() ? layer.has_curves : any_curves) {
        out_.skip(type);
        if (!layer.has_curves)
          out_.note(
              fmt::format("the layer {} holds only fills; select it by name to read their edges",
                          excerpt(layer.name)));
      } else {
        out_.note(
            fmt::format("the edges of {} fills are read, as there are no other curves", type));
        add(entity, setting.frame, layer);
      }
    }
  }

  const File& file_;
  Collector& out_;
  std::map<std::string, Layer> layers_;  ///< by name in lower case, as are the blocks
  std::unordered_map<std::string_view, Layer*> spellings_;
  std::map<std::string, Block> blocks_;
  std::vector<std::pair<Records, Setting>> fills_;
  View view_;
  std::string tilted_;
};

std::string shown(Vector v) {
  const auto round = [](double c) { return std::round(c * 1e6) / 1e6 + 0.0; };
  return fmt::format("({}, {}, {})", round(v.x), round(v.y), round(v.z));
}

}  // namespace
}  // namespace dxf

void read_dxf(std::string_view bytes, Collector& out) {
  const dxf::File file(bytes, out.file());
  out.describe(dxf::format_of(file), dxf::units_of(file));
  const Collector fresh = out;
  dxf::Reader from_above(file, out);
  const std::string tilted = from_above.read({});
  if (tilted.empty()) return;
  if (const auto plane = from_above.view().common_plane()) {
    const auto& [origin, x, y, z] = *plane;
    out = fresh;
    out.note(
        fmt::format("the drawing is not parallel to the xy plane, and is read in its own: x "
                    "runs along {} and y along {}",
                    dxf::shown(x), dxf::shown(y)));
    const dxf::Frame turn{{}, {x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}};
    if (dxf::Reader(file, out).read(turn).empty()) return;
  }
  throw InputError(tilted +
                   " is not parallel to the xy plane, and the curves lie in no common "
                   "plane; flatten the drawing, or select other layers");
}

}  // namespace qibem
