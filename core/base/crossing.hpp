#pragma once

// Where a costly function of limited accuracy takes a given value.

#include <functional>

namespace qibem {

struct Trial {
  double x = 0;
  double value = 0;
  double tolerance = 0;  ///< the relative error that the value may have
};

struct Crossing {
  enum class Kind {
    found,
    outside,  ///< both ends are on one side of the target
    jump      ///< the function passes the target without taking it
  };
  Kind kind = Kind::found;
  Trial best;   ///< the nearer to the target of the last bracket's ends
  Trial other;  ///< its other end
};

/// Brent's safeguards around inverse interpolation through up to four trials. Where their signs
/// allow, x and the value are taken in logarithms, which makes a power law a straight line.
Crossing find_crossing(const std::function<Trial(double)>& function, double low, double high,
                       double target);

}  // namespace qibem
