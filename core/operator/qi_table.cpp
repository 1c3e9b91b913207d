#include "core/operator/qi_table.hpp"

#include "core/far_field/series.hpp"

namespace qibem {

static_assert(QiRule::moment_count >= series_terms);

QiTable::QiTable(const QiSettings& settings, std::span<const double> knots, Index elements,
                 Index reach)
    : elements_(elements), excess_moments_(series_size, settings.nodes) {
  const auto width = static_cast<double>(elements);
  const QiRule rule(settings.procedure, settings.degree, settings.nodes, knots, 0, width);
  weights_ = rule.weights();
  for (Index b = 0; b < settings.nodes; ++b) {
    double point = weights_[b];
    for (Index l = 1; l < series_terms; ++l) {
      point *= 2 * rule.nodes()[b] / width - 1;
      excess_moments_(l, b) = rule.moments()(b, l) - point;
    }
  }

  const Index n = settings.nodes - 1;
  reach = std::max(reach, elements);
  offsets_ = {-reach * n, (elements + reach) * n + 1};
  excess_potentials_ = Matrix(settings.nodes, offsets_.size());
  for (Index offset = offsets_.begin; offset < offsets_.end; ++offset) {
    const double s = static_cast<double>(offset) / static_cast<double>(n);
    const std::span<double> column = excess_potentials_.column(offset - offsets_.begin);
    if (const double z = 2 * s / width - 1; std::abs(z) >= 3) {
      for (Index b = 0; b <= n; ++b) column[b] = excess_potential(excess_moments_.column(b), z);
      continue;
    }
    const std::vector<double> v = rule.log_weights(s);
    for (Index b = 0; b <= n; ++b) {
      const bool at_node = offset == b * elements;
      column[b] = v[b] - (at_node ? 0 : weights_[b] * std::log(std::abs(s - rule.nodes()[b])));
    }
  }
}

double excess_potential(std::span<const double> moments, double z) {
  const double inverse = 1 / z;
  double sum = 0;
  double power = inverse;
  for (Index l = 1; l < series_terms && std::abs(power) > 1e-17; ++l, power *= inverse) {
    sum -= moments[l] * power / static_cast<double>(l);
  }
  return sum;
}

}  // namespace qibem
