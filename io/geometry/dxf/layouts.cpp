#include "io/geometry/dxf/layouts.hpp"

#include "io/geometry/dxf/entities.hpp"
#include "io/text/scan.hpp"

namespace qibem::dxf {
namespace {

constexpr std::string_view open_sheet = "*Paper_Space";

/// Groups of the same code may come before it, from reactors or a base class.
std::string_view last_text(Groups groups, int code) {
  const std::vector<Groups> runs = groups.runs(code);
  return runs.empty() ? std::string_view() : runs.back()[0].value;
}

/// The names of the sheets, from their blocks and from the entities on them.
class SheetNames {
 public:
  explicit SheetNames(const File& file) : file_(file) {
    for (const Record& record : file.section("TABLES")) {
      if (record.type == "BLOCK_RECORD" && is_sheet(record.groups.text(2)))
        blocks_[record.groups.text(5)] = file.name_of(record);
    }
    blocks_.erase("");
    for (const Record& record : file.section("OBJECTS")) {
      if (record.type != "LAYOUT") continue;
      const auto block = blocks_.find(last_text(record.groups, 330));
      if (block != blocks_.end())
        tabs_[lower_case(block->second)] = file.decoded(last_text(record.groups, 1));
    }
  }

  /// R12 has $ in place of *.
  static bool is_sheet(std::string_view block) {
    return is_one_of(lower_case(block.substr(0, open_sheet.size())), "*paper_space $paper_space");
  }

  [[nodiscard]] std::string of_block(std::string block) const {
    block[0] = '*';
    const auto tab = tabs_.find(lower_case(block));
    return tab == tabs_.end() ? block : tab->second;
  }

  [[nodiscard]] std::string of_entity(Groups groups) const {
    if (!groups.text(410).empty()) return file_.decoded(groups.text(410));
    for (const Groups run : groups.runs(330)) {
      const auto owner = blocks_.find(run[0].value);
      if (owner != blocks_.end()) return of_block(owner->second);
    }
    return of_block(std::string(open_sheet));
  }

 private:
  const File& file_;
  std::map<std::string_view, std::string> blocks_;  ///< by handle
  std::map<std::string, std::string> tabs_;         ///< by the block's name in lower case
};

}  // namespace

Layouts layouts_of(const File& file, const Tables& tables) {
  const SheetNames names(file);
  Layouts layouts;
  std::map<std::string, std::size_t> numbers;
  const auto sheet = [&](const std::string& name) -> std::vector<Records>& {
    const auto [entry, is_new] = numbers.try_emplace(lower_case(name), numbers.size());
    if (is_new) layouts.sheets.push_back({name, {}});
    return layouts.sheets[entry->second].entities;
  };
  sheet(names.of_block(std::string(open_sheet)));
  const Records section = file.section("ENTITIES");
  for (const Records entity : entities_in(section.subspan(section.empty() ? 0 : 1))) {
    const Groups groups = entity[0].groups;
    const bool on_paper = in_record(file, entity[0], [&] { return groups.integer(67) == 1; });
    (on_paper ? sheet(names.of_entity(groups)) : layouts.model).push_back(entity);
  }
  // A space's block counts only if the section has nothing of it, so that nothing comes twice.
  for (const auto& [key, block] : tables.blocks()) {
    if (is_one_of(key, "*model_space $model_space")) {
      if (layouts.model.empty()) layouts.model = block.entities;
    } else if (SheetNames::is_sheet(key)) {
      std::vector<Records>& entities = sheet(names.of_block(file.name_of(*block.head)));
      if (entities.empty()) entities = block.entities;
    }
  }
  return layouts;
}

}  // namespace qibem::dxf
