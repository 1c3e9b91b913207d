#include "core/section/mending.hpp"

#include <fmt/format.h>

namespace qibem {
namespace {

/// Whether a piece is a leftover of rounding: too short to see, or a step back between two long
/// neighbours that overshoot each other within the tolerance.
bool is_leftover(const OutlineSet& model, const Piece& before, const Piece& piece,
                 const Piece& after) {
  const double size = size_of(piece);
  if (size >= model.tolerance || 1e3 * size > std::min(size_of(before), size_of(after)))
    return false;
  if (size < model.resolution) return true;
  const Point in = end_tangent(before);
  const Point out = start_tangent(after);
  const Point step = chord_of(piece) / size;
  return dot(in, out) > -0.999 && std::min(dot(step, in), dot(step, out)) < -0.01;
}

/// Whether the way from one piece over some others to the next turns back, and turns more
/// than it has to. The end of a thin plate, a notch and a rounded corner do not.
bool doubles_back(const Piece& before, std::span<Piece* const> run, const Piece& after) {
  const Point in = end_tangent(before);
  const Point out = start_tangent(after);
  Point heading = in;
  double sharpest = 0;
  double total = 0;
  const auto turn_to = [&](Point next) {
    const double turn = std::abs(std::arg(next * std::conj(std::exchange(heading, next))));
    sharpest = std::max(sharpest, turn);
    total += turn;
  };
  for (const Piece* piece : run) {
    for (int k = 0; k < piece->degree(); ++k) {
      const Point step = piece->points[k + 1] - piece->points[k];
      if (length(step) > 1e-6 * size_of(*piece)) turn_to(step);
    }
  }
  turn_to(out);
  return dot(in, out) > -0.999 && sharpest > 1.7 && total > std::abs(std::arg(out / in)) + 1;
}

class Mender {
 public:
  Mender(const OutlineSet& model, Curve& curve, Findings& findings)
      : model_(model), curve_(curve), findings_(findings) {
    std::erase_if(curve.segments, [](const Segment& s) { return size_of(s.piece) == 0; });
  }

  void remove_leftovers() {
    const Index n = std::ssize(curve_.segments);
    for (Index k = 0; k < n && n > 1; ++k) {
      if (!curve_.closed && (k == 0 || k + 1 == n)) {
        const double neighbour = size_of(piece(k == 0 ? 1 : k - 1));
        if (size_of(piece(k)) < std::min(model_.resolution, 1e-3 * neighbour))
          piece(k).points.clear();
      } else if (is_leftover(model_, piece(k - 1), piece(k), piece(k + 1))) {
        findings_.widest_join = std::max(findings_.widest_join, size_of(piece(k)));
        remove({k, k + 1}, size_of(piece(k)));
      }
    }
    sweep_up();
  }

  void remove_slips() {
    const Index n = std::ssize(curve_.segments);
    Box whole;
    double rounding = 0;
    for (const Segment& segment : curve_.segments) {
      whole.add(control_box(segment.piece));
      rounding = std::max(rounding, model_.outlines[segment.outline].rounding);
    }
    const double reach = std::min(4.5 * rounding, 2e-3 * whole.diameter());
    const auto is_short = [&](Index k) { return size_of(piece(k)) <= reach; };
    Index first = 0;
    while (first < n && is_short(first)) ++first;
    const Index last = curve_.closed && first < n ? first + n : n - 1;
    std::vector<Piece*> run;
    for (Index begin = first + 1; begin < last; begin += std::ssize(run) + 1) {
      run.clear();
      Box box;
      for (Index k = begin; k < last && is_short(k); ++k) {
        run.push_back(&piece(k));
        box.add(control_box(piece(k)));
      }
      const Index end = begin + std::ssize(run);
      const double size = box.diameter();
      if (run.empty() || size > reach ||
          4 * size > std::min(size_of(piece(begin - 1)), size_of(piece(end)))) {
        continue;
      }
      if (doubles_back(piece(begin - 1), run, piece(end))) remove({begin, end}, size);
    }
    sweep_up();
  }

 private:
  Segment& segment(Index k) { return curve_.segments[floor_mod(k, std::ssize(curve_.segments))]; }
  Piece& piece(Index k) { return segment(k).piece; }

  void remove(Range run, double size) {
    Piece& before = piece(run.begin - 1);
    Piece& after = piece(run.end);
    const Point joint = meeting_point(before, after);
    move_ends(before, before.points.front(), joint);
    move_ends(after, joint, after.points.back());
    for (Index k = run.begin; k < run.end; ++k) piece(k).points.clear();
    if (size <= 2 * model_.resolution) return;
    const Index outline = segment(run.begin).outline;
    findings_.remark(Remark::Kind::mended, joint, outline, outline, [&] {
      return fmt::format(
          "{} has a spike or a backward step of {:.2g} at {}, which is taken for rounding and "
          "removed",
          model_.describe(outline), size, model_.describe(joint));
    });
  }

  void sweep_up() {
    std::erase_if(curve_.segments, [](const Segment& s) { return s.piece.points.empty(); });
  }

  const OutlineSet& model_;
  Curve& curve_;
  Findings& findings_;
};

}  // namespace

Point meeting_point(const Piece& before, const Piece& after) {
  const Point gap = after.points.front() - before.points.back();
  if (gap == Point()) return before.points.back();
  return before.points.back() + size_of(before) / (size_of(before) + size_of(after)) * gap;
}

void mend(const OutlineSet& model, Curve& curve, Findings& findings) {
  Mender mender(model, curve, findings);
  mender.remove_leftovers();
  mender.remove_slips();
}

}  // namespace qibem
