#pragma once

// The reader of each format. drawing.cpp picks one.

#include <string_view>

#include "io/geometry/collector.hpp"

namespace qibem {

class XmlFile;

/// From the file's bytes, since each name is decoded by the file's own code page.
void read_dxf(std::string_view bytes, Collector& out);
void read_svg(const XmlFile& xml, Collector& out);
void read_gismo(const XmlFile& xml, Collector& out);
/// A list of points or an airfoil, from decoded text.
void read_point_list(std::string_view text, Collector& out);

}  // namespace qibem
