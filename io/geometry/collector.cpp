#include "io/geometry/collector.hpp"

#include <fmt/format.h>

#include "io/text/scan.hpp"

namespace qibem {
namespace {

constexpr std::size_t most_listed = 40;

std::string listing(const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t k = 0; k < std::min(names.size(), most_listed); ++k) {
    text += (k > 0 ? ", " : "") + excerpt(names[k]);
  }
  return names.size() > most_listed ? text + ", ..." : text;
}

void list_once(std::string text, std::string_view kind, std::set<std::string>& seen,
               std::vector<std::string>& list) {
  if (seen.size() > most_listed || !seen.insert(text).second) return;
  list.push_back(seen.size() > most_listed ? fmt::format("further {} are left out", kind)
                                           : std::move(text));
}

}  // namespace

Outline drawn_outline(Path path, std::string name, std::string place) {
  double scale = 1;
  const auto fit = [&](double x) {
    const auto is_whole = [](double y) {
      return std::abs(y - std::round(y)) <= 1e-9 + 1e-13 * std::abs(y);
    };
    while (scale < 1e9 && !is_whole(x * scale)) scale *= 10;
  };
  for (const Piece& piece : path) {
    // The inner points of an arc are computed.
    const int step = piece.degree() <= 3 && piece.weights.empty() ? 1 : piece.degree();
    for (int k = 0; k <= piece.degree(); k += step) {
      fit(piece.points[k].real());
      fit(piece.points[k].imag());
    }
  }
  const double rounding = scale >= 100 && scale < 1e9 ? 1 / scale : 0;
  return {std::move(path), std::move(name), std::move(place), false, true, rounding};
}

Collector::Collector(std::string file, std::span<const std::string> wanted)
    : file_(std::move(file)) {
  for (const std::string& layer : wanted) wanted_.emplace(lower_case(trim(layer)), layer);
}

void Collector::describe(std::string format, std::string units, double metres) {
  drawing_.format = std::move(format);
  drawing_.units = std::move(units);
  drawing_.unit = metres;
}

const std::string& Collector::list_layer(const std::string& layer) {
  const auto [entry, is_new] = layers_.try_emplace(lower_case(layer), layer);
  if (is_new) drawing_.layers.push_back(layer);
  return entry->second;
}

bool Collector::is_named(std::string_view layer) {
  if (wanted_.empty()) return false;
  const std::string key = lower_case(trim(layer));
  if (key.empty() || !wanted_.contains(key)) return false;
  found_.insert(key);
  return true;
}

void Collector::add(Outline outline) {
  Path& path = outline.path;
  const std::string& place = outline.place;
  for (const Piece& piece : path) {
    const auto in_range = [](Point p) { return length(p) < 1e100; };
    if (std::ranges::all_of(piece.points, in_range) && std::isfinite(piece.s1 - piece.s0)) continue;
    throw InputError(place + ": a coordinate is beyond 1e100; check the numbers and the scales");
  }
  std::erase_if(path, [](const Piece& piece) { return size_of(piece) == 0; });
  if (path.empty()) return skip("curve of no length");
  check_pieces(static_cast<double>(path.size()), place);
  pieces_ += std::ssize(path);
  drawing_.outlines.push_back(std::move(outline));
}

void Collector::note(std::string text) {
  list_once(std::move(text), "notes", notes_, drawing_.notes);
}

void Collector::warn(std::string text) {
  list_once(std::move(text), "warnings", warnings_, drawing_.warnings);
}

void Collector::spend(double elements, std::string_view place) {
  elements_ += elements;
  if (elements_ <= max_drawing_elements) return;
  throw InputError(
      fmt::format("{}: with its copies expanded, the drawing is over the limit of {} "
                  "elements; save only the part you need",
                  place, max_drawing_elements));
}

void Collector::check_pieces(double further, std::string_view place) const {
  if (static_cast<double>(pieces_) + further <= max_drawing_pieces) return;
  throw InputError(
      fmt::format("{}: the drawing is over the limit of {} pieces; select a layer, "
                  "or save only the part you need",
                  place, max_drawing_pieces));
}

void Collector::check_depth(int depth, std::string_view place) const {
  if (depth <= max_drawing_depth) return;
  throw InputError(
      fmt::format("{}: the nesting is over the limit of {} levels; ungroup the drawing", place,
                  max_drawing_depth));
}

void Collector::check_selection() const {
  for (const auto& [key, layer] : wanted_) {
    if (found_.contains(key)) continue;
    throw InputError(
        fmt::format("{}: there is no layer {} with geometry; {}", file_, excerpt(layer),
                    drawing_.layers.empty() ? "the file has no layers, so select none"
                                            : "the layers are " + listing(drawing_.layers)));
  }
}

Drawing Collector::finish() {
  check_selection();
  if (!empty()) return std::move(drawing_);
  std::string message = fmt::format("{}: there are no curves {}", file_,
                                    has_selection() ? "on the selected layers" : "in the file");
  std::size_t listed = 0;
  for (const auto& [kind, count] : drawing_.skipped) {
    if (listed++ < most_listed)
      message += fmt::format("{} {} ({})", listed == 1 ? "; left out:" : ",", kind, count);
  }
  for (const std::string& note : drawing_.notes) message += "; " + note;
  throw InputError(message + "; draw the boundary with visible lines, arcs or splines");
}

}  // namespace qibem
