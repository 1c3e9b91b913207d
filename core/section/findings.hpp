#pragma once

// What a survey has to tell the user.

#include <array>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "core/base/index.hpp"
#include "core/base/point.hpp"

namespace qibem {

/// The most defects, and the most remarks of one kind, that are listed.
inline constexpr std::size_t max_findings = 100;

/// Something that makes the outlines unfit as a boundary.
struct Defect {
  enum class Kind { crossing, loose_end, outside_domain };
  Kind kind = Kind::crossing;
  Point where;
  std::string message;  ///< names, places, position, cause and remedy
};

/// Something that was made of the outlines, and that the user may not have meant.
struct Remark {
  enum class Kind { joined, mended, doubled, united, crossing, hidden, lost, covered, open };
  static constexpr std::size_t kinds = 9;
  Kind kind = Kind::joined;
  Point where;
  std::string message;

  [[nodiscard]] bool warns() const { return kind == Kind::crossing || kind >= Kind::lost; }
};

class Findings {
 public:
  std::vector<Defect> defects;
  /// Where two conductors touch, which only a capacitance minds.
  std::vector<Defect> short_circuits;
  std::vector<Remark> remarks;
  std::array<std::size_t, Remark::kinds> remark_counts{};  ///< with those that are not listed
  /// The layers of drawings that meet another conductor.
  std::set<std::string> layers_that_meet;
  double widest_join = 0;  ///< the largest gap that was closed, in the model's units

  /// Adds one remark of a kind for each pair of outlines, and one for each join. message() is
  /// called if it is listed.
  template <class Message>
  void remark(Remark::Kind kind, Point where, Index outline, Index other, const Message& message) {
    const Point place = kind == Remark::Kind::joined ? where : Point();
    if (!remarked_
             .emplace(kind, std::min(outline, other), std::max(outline, other), place.real(),
                      place.imag())
             .second)
      return;
    if (++remark_counts[static_cast<std::size_t>(kind)] > max_findings) return;
    remarks.push_back({kind, where, message()});
  }

 private:
  std::set<std::tuple<Remark::Kind, Index, Index, double, double>> remarked_;
};

}  // namespace qibem
