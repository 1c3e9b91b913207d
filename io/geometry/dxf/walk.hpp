#pragma once

// One walk through the entities of a layout and the blocks that they insert.

#include <set>

#include "io/geometry/collector.hpp"
#include "io/geometry/dxf/filters.hpp"
#include "io/geometry/dxf/tables.hpp"

namespace qibem::dxf {

/// A file with its look-ups, which all walks share.
struct Document {
  explicit Document(const File& source) : file(source), tables(source), filters(source) {}

  const File& file;
  Tables tables;
  Filters filters;
};

struct WalkOptions {
  Frame turn;                          ///< from the world to the view
  std::set<const Layer*> with_dashes;  ///< the layers whose dashed curves are read
};

struct WalkResult {
  View view;
  std::string tilted;     ///< the place of the first curve that is not parallel to the view
  bool withheld = false;  ///< some geometry was hidden, clipped away or not selected
  /// The layers whose dashed curves were left out, though the drawing, or the layer if it is
  /// selected, has nothing else.
  std::set<const Layer*> only_dashes;
};

WalkResult walk(Document& document, std::span<const Records> entities, const WalkOptions& options,
                Collector& out);

}  // namespace qibem::dxf
