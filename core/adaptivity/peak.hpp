#pragma once

// The greatest strength of the field, its error, and whether it is bounded at all.

#include "core/adaptivity/estimate.hpp"
#include "core/field/strength.hpp"

namespace qibem {

struct Peak {
  PeakField field;
  Estimate estimate;  ///< if the field is unbounded, 0 once that is certain
};

/// What is known of the error of the potential.
struct PotentialError {
  const Residuals& residuals;
  double scale = 0;     ///< of the potential; 0 if that is the same everywhere
  double relative = 0;  ///< its estimate
  double rounding = 0;  ///< absolute
};

/// The solution must outlive it.
class PeakSearch {
 public:
  PeakSearch(const Solution& solution, const Executor& executor);

  /// The elements whose residuals matter: the strongest, and those at sharp corners.
  [[nodiscard]] std::vector<bool> decisive_elements() const;

  [[nodiscard]] Peak find(const PotentialError& error);

 private:
  struct Slopes;

  /// Whether the potential does.
  [[nodiscard]] bool varies_on(Index curve) const;
  [[nodiscard]] double greatest_sample() const;
  [[nodiscard]] std::optional<Peak> sharpest_corner(const Slopes& slopes) const;
  [[nodiscard]] Estimate grading_toward(Index vertex) const;
  [[nodiscard]] std::optional<PeakField> sharpest_kink(double rounding) const;
  [[nodiscard]] Index strongest_element();
  [[nodiscard]] std::optional<std::array<double, 3>> rises_toward(Index element) const;
  [[nodiscard]] std::vector<Indicator> indicators(const Slopes& slopes, Index strongest) const;
  [[nodiscard]] std::vector<Indicator> shared_with_neighbours(std::span<const Indicator> own,
                                                              const Slopes& slopes) const;

  const Solution& solution_;
  BankStrength strength_;
  std::vector<Surroundings> elements_;
  std::vector<ElementStrength> strengths_;
};

}  // namespace qibem
