#include "core/section/selection.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"

namespace qibem {
namespace {

/// A pass is live if it is a surface of its conductor: part of an open curve, of the rim of a body,
/// or of a fin that a closed curve draws by going out and back. A live pass is part of the boundary
/// wherever the domain lies beside it.
class Selector : Arrangement {
 public:
  Selector(const Arrangement& all, Domain domain, Findings& findings)
      : Arrangement(all), findings_(findings), live_(graph.passes().size()) {
    for (Index face = 0; face < faces.size(); ++face) {
      const bool wanted =
          domain == Domain::both || figures.is_odd(face) == (domain == Domain::interior);
      chosen_.in_domain.push_back(wanted && !figures.is_solid(face));
      any_domain_ |= chosen_.in_domain.back();
    }
    for (Index p = 0; p < std::ssize(live_); ++p) live_[p] = is_surface(p);
    for (Index face = 0; face < faces.size(); ++face) {
      if (slivers[face] == Sliver::loop) remove_loop(face);
      if (slivers[face] == Sliver::thin) close_sliver(face);
    }
  }

  Selection select(Strays strays) && {
    chosen_.owners.assign(graph.edges(), -1);
    chosen_.inside_right.resize(graph.edges());
    for (Index e = 0; e < graph.edges(); ++e) {
      const bool left = has_domain(2 * e);
      const bool right = has_domain(2 * e + 1);
      if (left != right || ((left || (strays == Strays::keep && is_open(e))) && is_live(e)))
        keep(e);
    }
    present_.resize(conductors.size());
    for (Index p = 0; p < std::ssize(live_); ++p) {
      if (is_kept(p)) present_[conductors.of(p)] = true;
    }
    // Any other defect makes it uncertain where the domain is.
    const bool certain = findings_.defects.empty();
    for (Index c = 0; c < std::ssize(graph.curves()); ++c) judge_curve(c, certain);
    if (std::ranges::all_of(chosen_.owners, [](Index owner) { return owner < 0; })) keep_all();
    return std::move(chosen_);
  }

 private:
  /// So that the user can be shown the defects.
  void keep_all() {
    if (findings_.defects.empty()) {
      throw InputError(fmt::format(
          "nothing is left of the curves, which start with {}: they bound no part of the domain; "
          "check problem.domain, `solid` and the fill of drawn shapes",
          model.describe(Index{0})));
    }
    for (Index e = 0; e < graph.edges(); ++e) chosen_.owners[e] = graph.passes_over(e).front();
  }

  [[nodiscard]] bool has_domain(Index dart) const { return chosen_.in_domain[faces.left_of(dart)]; }
  [[nodiscard]] Index edge_under(Index pass) const { return edge_of(graph.passes()[pass].dart); }
  [[nodiscard]] bool is_kept(Index pass) const { return chosen_.owners[edge_under(pass)] >= 0; }
  [[nodiscard]] const Outline& outline_of(Index pass) const {
    return model.outlines[graph.outline(pass)];
  }
  [[nodiscard]] bool is_live(Index edge) const {
    return std::ranges::any_of(graph.passes_over(edge), [&](Index p) { return live_[p]; });
  }
  /// Whether a pass bounds no body.
  [[nodiscard]] bool is_strip(Index pass) const {
    const Share* share = figures.share_of(pass);
    return share == nullptr || share->in_body[0] == share->in_body[1];
  }
  [[nodiscard]] bool is_open(Index edge) const {
    return std::ranges::any_of(graph.passes_over(edge),
                               [&](Index p) { return live_[p] && is_strip(p); });
  }

  /// The way to and from a hole, as in a keyhole polygon, is no surface.
  [[nodiscard]] bool is_surface(Index pass) const {
    const Share* share = figures.share_of(pass);
    if (share == nullptr || !is_strip(pass)) return true;
    const Fill* fill = outline_of(pass).fill.get();
    if (share->in_figure[0] != share->in_figure[1] || (fill != nullptr && !fill->stroked))
      return false;
    return !share->in_figure[0] || (share->dangles && share->winding == 0);
  }

  void note_mended(Index face, std::string_view what) {
    const Index edge = edge_of(faces.around(face).front());
    const Index outline = graph.outline(graph.passes_over(edge).front());
    findings_.remark(Remark::Kind::mended, graph.middle(edge), outline, outline, [&] {
      return fmt::format("{} makes {} at {}, which is taken for rounding and removed",
                         model.describe(outline), what, model.describe(graph.middle(edge)));
    });
  }

  void remove_loop(Index face) {
    for (const Index dart : faces.around(face)) {
      for (const Index p : graph.passes_over(edge_of(dart))) live_[p] = false;
    }
    chosen_.in_domain[face] = has_domain(twin(faces.around(face).front()));
    note_mended(face, "a tiny loop");
  }

  /// A sliver of the domain that its conductor walls in becomes part of that.
  void close_sliver(Index face) {
    const std::span<const Index> rim = faces.around(face);
    if (!chosen_.in_domain[face] ||
        !std::ranges::all_of(rim, [&](Index dart) { return is_live(edge_of(dart)); })) {
      return;
    }
    chosen_.in_domain[face] = false;
    note_mended(face, "a sliver of the domain");
  }

  /// The rim of a body goes before a strip, so that it stays in one piece.
  void keep(Index edge) {
    const std::span<const Index> passes = graph.passes_over(edge);
    const Index owner = std::ranges::max(
        passes, {}, [&](Index p) { return std::tuple(live_[p] ? 1 : 0, !is_strip(p), -p); });
    chosen_.owners[edge] = owner;
    if (const Share* share = figures.share_of(owner); share != nullptr && !is_strip(owner)) {
      chosen_.inside_right[edge] = share->in_body[is_forward(graph.passes()[owner].dart) ? 1 : 0];
    }
    for (const Index p : passes) {
      if (p != owner && live_[p]) note_doubling(owner, p);
    }
  }

  void note_doubling(Index owner, Index pass) {
    const Index edge = edge_under(owner);
    const Point where = graph.middle(edge);
    if (conductors.of(pass) != conductors.of(owner) || !conductors.share_condition(pass, owner)) {
      return conductors.report_shared_stretch(owner, pass, where);
    }
    const Index a = graph.outline(owner);
    const Index b = graph.outline(pass);
    findings_.remark(Remark::Kind::doubled, where, a, b, [&] {
      return fmt::format("the stretch at {} is drawn twice, by {}, and counts once",
                         model.describe(where), model.describe(a, b));
    });
    if (a == b) return;
    const auto point_on = [&](Index p) {
      const Pass& own = graph.passes()[p];
      const Piece& piece = graph.segment(own).piece;
      const Point normal =
          Point(0, has_domain(2 * edge) ? -1 : 1) * chord_direction(graph.shape(edge));
      return BoundaryPoint{where, normal, std::lerp(piece.s0, piece.s1, (own.u0 + own.u1) / 2)};
    };
    chosen_.doublings.push_back({{a, b}, {point_on(owner), point_on(pass)}});
  }

  /// Says what became of the parts of a curve that bound nothing.
  void judge_curve(Index curve, bool certain) {
    const std::span<const Index> passes = graph.passes_along(curve);
    const auto unclosed = std::ranges::find_if(
        passes, [&](Index p) { return outline_of(p).solid && figures.share_of(p) == nullptr; });
    if (unclosed != passes.end() && certain && findings_.defects.size() < max_findings) {
      findings_.defects.push_back(
          {Defect::Kind::loose_end, graph.curves()[curve].segments.front().piece.points.front(),
           fmt::format(
               "{} is solid, but it is {}, which has no inside; close it, or remove `solid`",
               model.describe(graph.outline(*unclosed)), describe_arc(curve))});
    }
    const auto hidden = std::ranges::find_if_not(passes, [&](Index p) { return is_kept(p); });
    if (hidden == passes.end()) return;
    const bool all_hidden = std::ranges::none_of(passes, [&](Index p) { return is_kept(p); });
    const auto absent = std::ranges::find_if(
        passes, [&](Index p) { return live_[p] && !present_[conductors.of(p)]; });
    const Index pass = absent != passes.end() ? *absent : *hidden;
    const Index dart = graph.passes()[pass].dart;
    const bool in_solid =
        figures.is_solid(faces.left_of(dart)) && figures.is_solid(faces.left_of(twin(dart)));
    const auto is_alone = [&] {
      return !graph.meets(curve) && !in_solid && is_strip(pass) && !is_near_its_own(curve);
    };
    if (live_[pass] && (is_strip(pass) || outline_of(pass).solid) &&
        (absent != passes.end() || is_alone())) {
      return report_stray(curve, pass, certain);
    }
    const bool lost = all_hidden && !present_[conductors.of(pass)] &&
                      (live_[pass] || !outline_of(pass).name.empty());
    if (!lost && (in_solid || !(all_hidden || (live_[pass] && is_strip(pass))))) return;
    const Point where = graph.middle(edge_under(pass));
    const Index outline = graph.outline(pass);
    findings_.remark(
        lost ? Remark::Kind::lost : Remark::Kind::hidden, where, outline, outline, [&] {
          return fmt::format("{}{} at {} {}, and is left out{}", all_hidden ? "" : "the part of ",
                             model.describe(outline), model.describe(where),
                             in_solid ? "lies in a solid"
                             : live_[pass]
                                 ? "lies outside the domain"
                                 : "bounds nothing in the filled or united shape around it",
                             lost ? "; so its conductor is missing from the result" : "");
        });
  }

  /// Whether a curve misses another of its name by no more than rounding.
  bool is_near_its_own(Index curve) {
    if (near_.empty()) {
      near_.resize(graph.curves().size());
      double gap = model.tolerance;
      for (const Outline& outline : model.outlines) {
        gap = std::max(gap, std::min(2 * outline.rounding, 1e-3 * model.size));
      }
      for (const auto& [curves, outlines, where] : find_approaches(model, graph.curves(), gap)) {
        if (model.outlines[outlines[0]].name != model.outlines[outlines[1]].name) continue;
        near_[curves[0]] = near_[curves[1]] = true;
      }
    }
    return near_[curve];
  }

  [[nodiscard]] std::string describe_arc(Index curve) const {
    const std::vector<Segment>& segments = graph.curves()[curve].segments;
    if (graph.curves()[curve].closed) return "a closed curve of no area";
    return fmt::format("an open arc from {} to {}",
                       model.describe(segments[0].piece.points.front()),
                       model.describe(segments.back().piece.points.back()));
  }

  /// The largest curve is the likeliest to have been meant as the wall.
  void report_no_domain() {
    told_of_no_domain_ = true;
    const auto extent = [&](const Curve& curve) { return bounding_box({&curve, 1}).diameter(); };
    const Index curve =
        std::ranges::max_element(graph.curves(), {}, extent) - graph.curves().begin();
    const Segment& first = graph.curves()[curve].segments.front();
    const std::span<const Index> passes = graph.passes_along(curve);
    const bool open = std::ranges::any_of(passes, [&](Index p) { return is_strip(p); });
    const char* remedy = !open ? "Check `solid`"
                         : graph.meets(curve)
                             ? "Make its ends meet, since a crossing or a T closes nothing"
                             : "Close it";
    findings_.defects.push_back(
        {Defect::Kind::outside_domain, first.piece.points.front(),
         fmt::format("an interior problem needs a closed curve around its domain, but the largest, "
                     R"({}, is {}. {}, or set problem.domain = "exterior" or "both")",
                     model.describe(first.outline),
                     open                                  ? describe_arc(curve)
                     : model.outlines[first.outline].solid ? "solid"
                                                           : "filled by other bodies",
                     remedy)});
  }

  /// Its edges stay, so that the user can be shown them.
  void report_stray(Index curve, Index pass, bool certain) {
    for (const Index p : graph.passes_along(curve)) {
      if (!is_kept(p)) chosen_.owners[edge_under(p)] = p;
    }
    if (!certain || told_of_no_domain_ || findings_.defects.size() >= max_findings) return;
    if (!any_domain_) return report_no_domain();
    const std::string what = fmt::format("{} is {}", model.describe(graph.outline(pass)),
                                         is_strip(pass) ? describe_arc(curve) : "solid");
    const Point where = graph.curves()[curve].segments.front().piece.points.front();
    const Index dart = graph.passes()[pass].dart;
    const Share* share = figures.share_of(pass);
    const bool left_is_own = share != nullptr && share->in_figure[is_forward(dart) ? 0 : 1];
    const Index face = faces.left_of(left_is_own ? twin(dart) : dart);
    const Index wall =
        face == 0 ? pass : graph.passes_over(edge_of(graph.cycles()[faces.rim(face)][0]))[0];
    findings_.defects.push_back(
        {Defect::Kind::outside_domain, where,
         fmt::format("{} and lies outside the domain: {}. {} it into the domain or remove it, or "
                     "check problem.domain",
                     what,
                     face == 0 ? "no closed curve surrounds it"
                               : "it is inside " + model.describe(graph.outline(wall)),
                     is_strip(pass) ? "Close it, move" : "Move")});
  }

  Findings& findings_;
  Selection chosen_;
  std::vector<bool> live_;     ///< for each pass
  std::vector<bool> present_;  ///< for each conductor, whether it has an edge
  std::vector<bool> near_;     ///< for each curve, once it is asked for
  bool any_domain_ = false;
  bool told_of_no_domain_ = false;
};

}  // namespace

Selection select_boundary(const Arrangement& all, Domain domain, Strays strays,
                          Findings& findings) {
  return Selector(all, domain, findings).select(strays);
}

}  // namespace qibem
