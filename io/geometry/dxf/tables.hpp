#pragma once

// What DXF entities refer to by name, in any case: line types, layers and blocks.

#include <map>
#include <unordered_map>

#include "io/geometry/dxf/records.hpp"

namespace qibem::dxf {

struct LineType {
  enum class Kind { solid, dashed, by_layer, by_block };
  std::string name;
  Kind kind = Kind::solid;
};

struct Layer {
  std::string name;
  std::string utf8_name;  ///< another reading of the name, if the encoding is in doubt
  bool off = false;
  bool frozen = false;  ///< which, unlike off, also hides all that is in blocks inserted on it
  const LineType* dashes = nullptr;  ///< null if its line type is solid
};

struct Block {
  const Record* head = nullptr;
  std::vector<Records> entities;
  bool open = false;   ///< being counted
  double weight = -1;  ///< its elements, with nested blocks expanded
};

/// References to its entries stay valid. A layer or line type needs no definition.
class Tables {
 public:
  explicit Tables(const File& file);

  const Layer& layer(std::string_view spelling) { return layer_entry(spelling); }
  /// The line type that an entity is drawn in, or null if that is solid. `layer` is the one it is
  /// drawn on, and `of_block` is this function's result for the INSERT around it.
  const LineType* dashes_of(const Record& entity, const Layer& layer, const LineType* of_block);
  /// Null if the block is not defined in this file.
  Block* block_of(const Record& insert);
  /// By name in lower case.
  [[nodiscard]] const std::map<std::string, Block>& blocks() const { return blocks_; }

 private:
  LineType& line_type_entry(std::string_view spelling);
  Layer& layer_entry(std::string_view spelling);
  void define_line_type(Groups groups);
  void define_layer(Groups groups);
  void read_blocks();

  const File& file_;
  std::map<std::string, LineType> line_types_;
  std::unordered_map<std::string_view, LineType*> line_type_spellings_;
  std::map<std::string, Layer> layers_;
  std::unordered_map<std::string_view, Layer*> layer_spellings_;
  std::map<std::string, Block> blocks_;
};

}  // namespace qibem::dxf
