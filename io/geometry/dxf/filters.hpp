#pragma once

// The clip boundaries of INSERTs (XCLIP). The INSERT's extension dictionary leads through the keys
// ACAD_FILTER and SPATIAL to a SPATIAL_FILTER object.

#include <map>

#include "io/geometry/dxf/records.hpp"
#include "io/geometry/dxf/space.hpp"

namespace qibem::dxf {

class Filters {
 public:
  explicit Filters(const File& file);

  /// The SPATIAL_FILTER of an INSERT, enabled or not; null if it has none.
  [[nodiscard]] const Record* of(const Record& insert) const;

 private:
  std::map<std::string, std::string> links_;  ///< from a dictionary's handle to the next one
  std::map<std::string, const Record*> filters_;
};

bool is_enabled(const Record& filter);

/// The boundary in the xy plane, where `frame` takes the block to the world. Empty if the filter is
/// more than a polygon in that view: it is tilted, cuts in depth, or is incomplete. An inverted
/// boundary is stored as a polygon round the whole block with a keyhole.
std::vector<Point> clip_polygon(const Record& filter, const Frame& frame);

}  // namespace qibem::dxf
