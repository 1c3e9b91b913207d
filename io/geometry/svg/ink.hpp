#pragma once

// What the fill and the stroke of a shape put on the page.

#include "io/geometry/svg/colour.hpp"
#include "io/geometry/svg/document.hpp"

namespace qibem::svg {

/// The inherited properties of painting, with SVG's initial values.
struct Ink {
  struct Coat {
    Tone tone = Tone::clear;
    bool has_zero_opacity = false;
  };
  Coat fill{Tone::coloured};
  Coat stroke{Tone::clear};
  Tone colour = Tone::coloured;  ///< what currentColor stands for
  Fill::Rule fill_rule = Fill::Rule::nonzero;
  double stroke_width = 1;
  bool has_caps = false;  ///< round or square ones, which paint a line of no length as a dot
};

/// What shows: never Tone::current, and Tone::clear if nothing is painted, whatever the reason.
Tone fill_tone(const Ink& ink);
Tone stroke_tone(const Ink& ink);

/// Reads the painting properties of styles, and the gradients that they refer to.
class Palette {
 public:
  Palette(const Document& document, Collector& out) : document_(document), out_(out) {}

  /// The ink of an element whose parent has `ink`. Invalid values are ignored, as viewers do.
  Ink inherit(Ink ink, const Style& style, Point viewport);

 private:
  std::optional<Tone> paint_tone(std::string_view paint);
  Tone server_tone(pugi::xml_node server, int depth);

  const Document& document_;
  Collector& out_;
  std::map<pugi::xml_node, Tone> gradients_;
};

}  // namespace qibem::svg
