#include "io/geometry/dxf/walk.hpp"

#include <fmt/format.h>

#include <memory>

#include "io/geometry/dxf/clip.hpp"
#include "io/geometry/dxf/entities.hpp"
#include "io/text/scan.hpp"

namespace qibem::dxf {
namespace {

/// What this walk knows of a layer with geometry.
struct LayerUse {
  std::string name;
  bool named = false;       ///< by the user
  bool has_curves = false;  ///< other than dashed ones that are left out
  bool has_fills = false;
};

/// The boundary of a clipped INSERT.
struct InsertClip {
  std::vector<Point> polygon;
  std::string subject;  ///< the place and the block, to start a message
  std::shared_ptr<const InsertClip> outer;
};

/// Where an entity is drawn.
struct Setting {
  Frame frame;
  const Layer* layer = nullptr;      ///< which stands in for layer "0" inside a block
  const Layer* frozen = nullptr;     ///< the frozen layer of an INSERT around it
  const LineType* dashes = nullptr;  ///< which stands in for BYBLOCK
  std::shared_ptr<const InsertClip> clip = {};
  int depth = 0;
};

class Walker {
 public:
  Walker(Document& document, const WalkOptions& options, Collector& out)
      : file_(document.file),
        tables_(document.tables),
        filters_(document.filters),
        options_(options),
        out_(out) {}

  WalkResult run(std::span<const Records> entities) {
    for (const Records entity : entities) out_.spend(weight_of(entity, 0), place(entity));
    for (const Records entity : entities) visit(entity, {options_.turn});
    add_fills();
    report_dashes();
    if (result_.view.is_stacked())
      out_.note("the curves lie at different heights z, and are read as seen from above");
    return std::move(result_);
  }

 private:
  [[nodiscard]] std::string place(Records entity) const { return file_.place(entity[0].position); }
  [[nodiscard]] bool found_curves() const { return !out_.empty() || !result_.tilted.empty(); }

  [[nodiscard]] std::pair<int, int> columns_and_rows(Records insert) const {
    return in_record(file_, insert[0], [groups = insert[0].groups] {
      // Copies without spacing would coincide.
      return std::pair(groups.number(44, 0) == 0 ? 1 : std::max(1, groups.integer(70)),
                       groups.number(45, 0) == 0 ? 1 : std::max(1, groups.integer(71)));
    });
  }

  /// Counts without expanding, so that a file over the limits is refused at once.
  double weight_of(Records entity, int depth) {
    double weight = 1;
    for (const Record& record : entity) weight += static_cast<double>(record.groups.size()) / 8;
    Block* block = entity[0].type == "INSERT" ? tables_.block_of(entity[0]) : nullptr;
    if (block == nullptr) return weight;
    out_.check_depth(depth, place(entity));
    if (block->open) {
      throw InputError(fmt::format("{}: the block {} contains itself; repair the drawing",
                                   place(entity), excerpt(file_.name_of(entity[0]))));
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

  /// Lists the layer. Selecting it by the UTF-8 reading of its name settles a doubt.
  LayerUse& use_of(const Layer& layer) {
    const auto [entry, is_new] = uses_.try_emplace(&layer);
    LayerUse& use = entry->second;
    if (!is_new) return use;
    use.name = out_.is_named(layer.utf8_name) ? layer.utf8_name : layer.name;
    use.named = out_.is_named(use.name);
    out_.list_layer(use.name);
    if (!layer.utf8_name.empty() && !out_.has_selection()) {
      out_.note(fmt::format(
          "the layer {} is spelt in the code page that the file declares, but would be {} in "
          "UTF-8; if that is meant, select it by that name, or save the drawing as R2007 or later",
          excerpt(layer.name), excerpt(layer.utf8_name)));
    }
    return use;
  }

  /// Whether the layer's geometry is to be read.
  bool takes(const Layer& layer, const Setting& setting) {
    const Layer* hidden = setting.frozen != nullptr   ? setting.frozen
                          : layer.off || layer.frozen ? &layer
                                                      : nullptr;
    if (!use_of(layer).named && out_.has_selection()) return false;
    if (hidden == nullptr || out_.is_named(hidden->name) || out_.is_named(hidden->utf8_name))
      return true;
    out_.note(fmt::format("the layer {} is {} and is left out; select it by name to read it",
                          excerpt(hidden->name), hidden->frozen ? "frozen" : "not shown"));
    return false;
  }

  void visit(Records entity, const Setting& setting) {
    const Record& record = entity[0];
    if (in_record(file_, record, [&] { return record.groups.integer(60) == 1; }))
      return out_.skip("invisible entity");
    const Layer* layer = &tables_.layer(record.groups.text(8));
    if (layer->name == "0" && setting.layer != nullptr) layer = setting.layer;
    const Role role = in_record(file_, record, [&] { return role_of(entity); });
    if (role == Role::annotation) return out_.skip(record.type);
    const LineType* dashes = tables_.dashes_of(record, *layer, setting.dashes);
    if (const Block* block = role == Role::insert ? tables_.block_of(record) : nullptr) {
      const Layer* frozen = setting.frozen == nullptr && layer->frozen ? layer : setting.frozen;
      return insert(entity, *block,
                    {setting.frame, layer, frozen, dashes, setting.clip, setting.depth + 1});
    }
    if (!takes(*layer, setting)) {
      result_.withheld = true;
    } else if (role == Role::fill) {
      use_of(*layer).has_fills = true;
      fills_.emplace_back(entity,
                          Setting{.frame = setting.frame, .layer = layer, .clip = setting.clip});
    } else if (role != Role::curve) {
      refuse(entity, *layer);
    } else if (dashes != nullptr && !takes_dashes(*layer)) {
      out_.skip("dashed curve");
      if (dashes_seen_.emplace(layer, dashes).second) dashes_left_.emplace_back(layer, dashes);
    } else {
      use_of(*layer).has_curves = true;
      add(entity, setting, *layer);
    }
  }

  bool takes_dashes(const Layer& layer) {
    return (use_of(layer).named && layer.dashes != nullptr) ||
           options_.with_dashes.contains(&layer);
  }

  [[noreturn]] void refuse(Records entity, const Layer& layer) const {
    const std::string& type = entity[0].type;
    if (type == "INSERT") {
      throw InputError(
          fmt::format("{}: the block {} on layer {} is not defined in this file; bind "
                      "external references before exporting, or select other layers",
                      place(entity), excerpt(file_.name_of(entity[0])), excerpt(layer.name)));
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
    in_record(file_, entity[0], [&] {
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
    clip_to_filter(entity, grid * content, columns > 1 || rows > 1, inner);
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

  /// Adds the INSERT's clip boundary, if it has one, to the setting of its block.
  void clip_to_filter(Records entity, const Frame& frame, bool is_array, Setting& inner) {
    const Record* filter = filters_.of(entity[0]);
    if (filter == nullptr) return;
    out_.spend(static_cast<double>(filter->groups.size()) / 8, place(entity));
    if (!in_record(file_, *filter, [&] { return is_enabled(*filter); })) return;
    InsertClip clip{{},
                    fmt::format("{}: the block {} is clipped (XCLIP)", place(entity),
                                excerpt(file_.name_of(entity[0]))),
                    inner.clip};
    if (!is_array)
      clip.polygon = in_record(file_, *filter, [&] { return clip_polygon(*filter, frame); });
    inner.clip = std::make_shared<const InsertClip>(std::move(clip));
  }

  /// What the clip boundaries leave of a path.
  std::vector<Path> shown_parts(Path path, const InsertClip& clip) {
    std::vector<Path> parts{std::move(path)};
    if (clip.polygon.empty()) {
      out_.warn(clip.subject +
                ", but is read whole, as the boundary is tilted, incomplete, limits the depth or "
                "belongs to an array; explode the block and trim its curves");
    } else {
      Clipped inside = clipped(std::move(parts[0]), clip.polygon,
                               [&](double work) { out_.spend(work, clip.subject); });
      parts = std::move(inside.paths);
      if (parts.empty()) {
        result_.withheld = true;
        out_.skip("curve outside a clip boundary");
        out_.note(clip.subject + ", and curves outside the boundary are left out");
      } else if (!inside.whole) {
        out_.warn(clip.subject +
                  ", and curves that cross the boundary end there, which leaves outlines open; "
                  "if they are meant whole, turn the clip off");
      }
    }
    if (!clip.outer) return parts;
    std::vector<Path> shown;
    for (Path& part : parts)
      std::ranges::move(shown_parts(std::move(part), *clip.outer), std::back_inserter(shown));
    return shown;
  }

  void add(Records entity, const Setting& setting, const Layer& layer) {
    auto paths =
        in_record(file_, entity[0], [&] { return paths_of(entity, setting.frame, result_.view); });
    if (!paths) {
      if (result_.tilted.empty())
        result_.tilted = fmt::format("{}: the {} on layer {}", place(entity), entity[0].type,
                                     excerpt(layer.name));
      return;
    }
    const std::string_view caveat = in_record(file_, entity[0], [&] { return caveat_of(entity); });
    if (!caveat.empty()) out_.note(std::string(caveat));
    const std::string name = layer.name == "0" ? "" : use_of(layer).name;
    for (Path& path : *paths) {
      if (!setting.clip || path.empty()) {
        out_.add(drawn_outline(std::move(path), name, place(entity)));
        continue;
      }
      for (Path& part : shown_parts(std::move(path), *setting.clip))
        out_.add(drawn_outline(std::move(part), name, place(entity)));
    }
  }

  /// A fill mostly repeats an outline, so its edge counts only where there is nothing else.
  void add_fills() {
    const bool any_curves = found_curves();
    for (const auto& [entity, setting] : fills_) {
      const std::string& type = entity[0].type;
      const LayerUse& layer = use_of(*setting.layer);
      if (out_.has_selection() ? layer.has_curves : any_curves) {
        out_.skip(type);
        if (!layer.has_curves)
          out_.note(
              fmt::format("the layer {} holds only fills; select it by name to read their edges",
                          excerpt(layer.name)));
      } else {
        out_.note(
            fmt::format("the edges of {} fills are read, as there are no other curves", type));
        add(entity, setting, *setting.layer);
      }
    }
  }

  void report_dashes() {
    for (const auto& [layer, type] : dashes_left_) {
      const LayerUse& use = use_of(*layer);
      const bool others = use.has_curves || use.has_fills;
      if (!(out_.has_selection() ? others : found_curves())) result_.only_dashes.insert(layer);
      out_.note(fmt::format(
          "curves of the dashed line type {} on layer {} are taken for centre lines or other "
          "annotation and left out; to read them, {}, or make them continuous",
          excerpt(type->name), excerpt(use.name),
          others && layer->dashes == nullptr ? "move them to a layer of their own and select it"
                                             : "select the layer by name"));
    }
  }

  const File& file_;
  Tables& tables_;
  const Filters& filters_;
  const WalkOptions& options_;
  Collector& out_;
  std::unordered_map<const Layer*, LayerUse> uses_;
  std::vector<std::pair<Records, Setting>> fills_;
  std::set<std::pair<const Layer*, const LineType*>> dashes_seen_;
  std::vector<std::pair<const Layer*, const LineType*>> dashes_left_;  ///< the same, in order
  WalkResult result_;
};

}  // namespace

WalkResult walk(Document& document, std::span<const Records> entities, const WalkOptions& options,
                Collector& out) {
  return Walker(document, options, out).run(entities);
}

}  // namespace qibem::dxf
