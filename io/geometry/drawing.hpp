#pragma once

// Curves from the files that users have: DXF, SVG, G+Smo XML, point lists and airfoils. They stay
// exact and in the file's own units; joining them is the job of core/section/survey.hpp.

#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/section/outline.hpp"

namespace qibem {

struct Drawing {
  /// Each is named by its layer. The name is empty on DXF's layer "0" and where there is no layer.
  std::vector<Outline> outlines;
  std::string format;  ///< such as "DXF R2007 (binary)", "SVG" or "airfoil (Selig)"
  std::string units;   ///< such as "mm"; empty if the file does not say
  double unit = 0;     ///< the same in metres; 0 if it is no real length
  /// The layers that hold geometry, selected or not, in order of appearance.
  std::vector<std::string> layers;
  /// How many annotations of each kind ("DIMENSION", "text") were left out.
  std::map<std::string, Index> skipped;
  /// What the user should be told: a blunt trailing edge was closed, a layer is frozen.
  std::vector<std::string> notes;
  /// What may well make a result wrong: a clip boundary cut an outline, or was not applied.
  std::vector<std::string> warnings;
};

/// Limits on a drawing after blocks and `use` are expanded.
inline constexpr Index max_drawing_pieces = 2'000'000;
inline constexpr Index max_drawing_elements = 10'000'000;
inline constexpr int max_drawing_depth = 200;

/// By the extension, in any case: .dxf, .svg, .xml, .csv, .tsv, .txt, .dat and the like. It also
/// holds for formats such as .dwg, for which read_drawing() says what to export instead.
bool is_geometry_file(const std::filesystem::path& path);

/// The curves on the given layers, whose case does not matter, or on all visible layers if none is
/// given. The format is found from the content. Throws an InputError if a layer does not exist, if
/// geometry on a selected layer cannot be read, or if there is no curve.
Drawing read_drawing(const std::filesystem::path& path, std::span<const std::string> layers = {});

/// The same for the bytes of a file called `name`.
Drawing parse_drawing(std::string_view bytes, const std::string& name,
                      std::span<const std::string> layers = {});

}  // namespace qibem
