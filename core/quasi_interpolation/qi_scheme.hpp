#pragma once

#include <memory>

#include "core/mesh/smoothness.hpp"
#include "core/operator/discretisation.hpp"
#include "core/quasi_interpolation/qi_settings.hpp"

namespace qibem {

/// The schemes qi1 and qi2 of Falini and Kanduc, on smooth curves with uniform meshes.
///
/// They split the kernel into K2 = log|s - t|, with its two periodic images on a closed curve, and
/// a smooth rest. The inner integral takes singular weights for K2 and regular ones for the rest;
/// the outer takes the regular ones, as does the right-hand side. That is the regular rule on the
/// whole kernel, plus the excess of the singular rule on K2. The excess decays only like a power
/// of the distance, so far tiles keep it, as the ParameterTerm, until it is below rounding.
/// The matrix is not symmetric, and symmetrising it would ruin the convergence.
std::shared_ptr<const Discretisation> qi_scheme(const Boundary& boundary,
                                                const Smoothness& smoothness, const Space& space,
                                                const QiSettings& settings, double unit,
                                                const Executor& executor);

}  // namespace qibem
