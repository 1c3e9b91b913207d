#include "io/geometry/dxf/tables.hpp"

#include "io/geometry/dxf/entities.hpp"
#include "io/text/scan.hpp"

namespace qibem::dxf {
namespace {

/// By the names of the standard library. An external reference puts "file|" or "file$0$" in front.
LineType::Kind kind_by_name(std::string_view key) {
  if (key.empty() || key == "bylayer") return LineType::Kind::by_layer;
  if (key == "byblock") return LineType::Kind::by_block;
  key.remove_prefix(key.find_last_of("|$") + 1);
  if (key.starts_with("acad_iso01")) return LineType::Kind::solid;
  for (const std::string_view stem :
       words("center centre dash hidden phantom divide border dot acad_iso jis_")) {
    if (key.starts_with(stem)) return LineType::Kind::dashed;
  }
  return LineType::Kind::solid;
}

}  // namespace

Tables::Tables(const File& file) : file_(file) {
  const Records records = file.section("TABLES");
  for (const Record& record : records) {
    if (record.type == "LTYPE") in_record(file, record, [&] { define_line_type(record.groups); });
  }
  for (const Record& record : records) {
    if (record.type == "LAYER") in_record(file, record, [&] { define_layer(record.groups); });
  }
  read_blocks();
}

const LineType* Tables::dashes_of(const Record& entity, const Layer& layer,
                                  const LineType* of_block) {
  const LineType& own = line_type_entry(entity.groups.text(6));
  if (own.kind == LineType::Kind::by_layer) return layer.dashes;
  if (own.kind == LineType::Kind::by_block) return of_block;
  return own.kind == LineType::Kind::dashed ? &own : nullptr;
}

Block* Tables::block_of(const Record& insert) {
  constexpr int external = 4;
  const auto found = blocks_.find(lower_case(file_.name_of(insert)));
  if (found == blocks_.end()) return nullptr;
  const Record& head = *found->second.head;
  const int flags = in_record(file_, head, [&] { return head.groups.integer(70); });
  return (flags & external) != 0 && found->second.entities.empty() ? nullptr : &found->second;
}

LineType& Tables::line_type_entry(std::string_view spelling) {
  LineType*& known = line_type_spellings_[spelling];
  if (known != nullptr) return *known;
  const std::string name = file_.decoded(spelling);
  const std::string key = lower_case(name);
  known = &line_types_.try_emplace(key, LineType{name, kind_by_name(key)}).first->second;
  return *known;
}

Layer& Tables::layer_entry(std::string_view spelling) {
  Layer*& known = layer_spellings_[spelling];
  if (known != nullptr) return *known;
  const std::string name = spelling.empty() ? "0" : file_.decoded(spelling);
  const std::string key = lower_case(name);
  std::string other = file_.encoding().doubtful ? decoded_name(spelling, {}) : "";
  if (other == name) other.clear();
  // Defpoints holds the helper geometry of dimensions, and is never plotted.
  known = &layers_.try_emplace(key, Layer{name, other, key == "defpoints"}).first->second;
  return *known;
}

/// A pattern has as many elements as group 73 says, and a negative one is a gap.
void Tables::define_line_type(Groups groups) {
  LineType& type = line_type_entry(groups.text(2));
  if (type.kind == LineType::Kind::by_layer || type.kind == LineType::Kind::by_block) return;
  const std::vector<double> pattern = groups.numbers(49);
  if (pattern.empty() && groups.integer(73, 1) != 0) return;
  const bool has_gap = std::ranges::any_of(pattern, [](double element) { return element < 0; });
  type.kind = has_gap ? LineType::Kind::dashed : LineType::Kind::solid;
}

void Tables::define_layer(Groups groups) {
  Layer& layer = layer_entry(groups.text(2));
  layer.off = layer.off || groups.integer(62) < 0;
  layer.frozen = (groups.integer(70) & 1) != 0;
  const LineType& type = line_type_entry(groups.text(6));
  layer.dashes = type.kind == LineType::Kind::dashed ? &type : nullptr;
}

void Tables::read_blocks() {
  const Record* head = nullptr;
  const Records records = file_.section("BLOCKS");
  for (std::size_t k = 0; k <= records.size(); ++k) {
    if (k < records.size() && !is_one_of(records[k].type, "BLOCK ENDBLK")) continue;
    const Record* here = records.data() + k;
    if (head != nullptr)
      blocks_[lower_case(file_.name_of(*head))] = {head, entities_in({head + 1, here})};
    head = k < records.size() && here->type == "BLOCK" ? here : nullptr;
  }
}

}  // namespace qibem::dxf
