#pragma once

// A DXF drawing has one model space and any number of sheets in paper space. Each has its own
// coordinates.

#include "io/geometry/dxf/tables.hpp"

namespace qibem::dxf {

struct Layout {
  std::string name;  ///< that of its tab, or else of its block
  std::vector<Records> entities;
};

struct Layouts {
  std::vector<Records> model;
  std::vector<Layout> sheets;  ///< the one that was open when the file was saved comes first
};

Layouts layouts_of(const File& file, const Tables& tables);

}  // namespace qibem::dxf
