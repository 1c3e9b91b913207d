#pragma once

// Which of the displayed shapes make up the drawing, and what the user is told about the choice.

#include <set>

#include "io/geometry/svg/ink.hpp"
#include "io/geometry/svg/shapes.hpp"
#include "io/geometry/svg/strokes.hpp"

namespace qibem::svg {

/// In the coordinates of the drawing.
struct Page {
  Box box;           ///< empty if the file gives no size
  double pixel = 1;  ///< the length of a pixel of the screen
};

/// What a shape has from the elements around it.
struct Context {
  Affine map;
  Point viewport;  ///< what percentages refer to; zero if unknown
  Ink ink;
  std::string name;
  std::string layer;  ///< the name by which the user selected it, in lower case; else empty
  std::string fault;  ///< why `map` is unknown; it matters only if a shape is read
};

/// What is read although it does not show, because there is nothing else.
struct Fallbacks {
  std::set<std::string> unpainted_layers;  ///< as in Context::layer
  bool background = false;

  bool operator==(const Fallbacks&) const = default;
};

/// Takes shapes from the bottom up, and passes those that show on to the collector.
class Picture {
 public:
  Picture(Collector& out, const Page& page, Fallbacks fallbacks)
      : out_(out), page_(page), fallbacks_(std::move(fallbacks)) {}

  void add(std::string_view tag, const Style& style, const Context& context,
           const std::string& place);
  /// How many shapes were left out as the page's background.
  [[nodiscard]] Index backgrounds() const { return backgrounds_; }
  /// Gives the notes, and returns the fallbacks that the file needs. If they are more than it was
  /// read with, it has to be read again.
  Fallbacks finish();

 private:
  bool takes_unpainted(const Context& context, const std::string& place);
  void drop_straight_paths(Shape& shape, const Context& context, const std::string& place);
  [[nodiscard]] bool covers_page(const Shape& shape, const Style& style, const Affine& map) const;
  bool is_background(const Shape& shape, const Style& style, const Context& context);
  void drop_background(const std::string& place);
  void weigh_bottom(const Shape& shape, const Style& style, const Context& context,
                    const std::string& place);
  void note_closure(const Shape& shape, const Ink& ink, const std::string& place);
  void note_once(const std::string& place, std::string_view text);

  Collector& out_;
  Page page_;
  Fallbacks fallbacks_;
  std::set<std::string> painted_layers_;
  std::set<std::string> unpainted_layers_;
  std::set<std::string_view> noted_;
  StrokeGauge strokes_;
  Index backgrounds_ = 0;
  Box presumed_page_;  ///< the background of a file without a page
  Box drawn_;
  std::string doubt_;  ///< a note on the bottom shape, due once a coloured one of its layer follows
  std::string doubted_layer_;
};

}  // namespace qibem::svg
