#include "parallel/solvers/sizing.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/equation/model.hpp"
#include "core/quasi_interpolation/qi_settings.hpp"
#include "core/simd/dispatch.hpp"
#include "parallel/runtime/memory.hpp"
#include "parallel/runtime/slowdowns.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

/// From this many unknowns the compressed solver takes about half the time of the dense one, as
/// `qibem-bench costs` shows. Below, the dense one's condition estimate is worth its milliseconds.
/// Each right-hand side costs the compressed solver more.
double crossover(double loads) { return 500 + 12 * loads; }

// Bytes, fitted to measured peaks.
constexpr double program_bytes = 35e6;
constexpr double tile_bytes_an_unknown = 1500;
constexpr double compressed_bytes_an_unknown = 1750;
constexpr double coupled_bytes_an_unknown = 4600;  // the same if the boundary is not plain
constexpr double lapack_bytes_an_unknown = 3000;

double panel_bytes(const Numerics& numerics, double elements) {
  return elements * (200 + 32 * std::max(6, numerics.mesh.degree + 3));
}

Method choose_method(const Numerics& numerics, double unknowns, double loads, int ranks) {
  const bool symmetric = numerics.symmetric();
  if (numerics.solver.method == Method::automatic) {
    return symmetric && ranks == 1 && unknowns >= crossover(loads) ? Method::compressed
                                                                   : Method::dense;
  }
  if (numerics.solver.method == Method::compressed && !symmetric) {
    throw InputError(fmt::format(
        "{} = \"compressed\" needs the symmetric matrix of quadrature.scheme = \"auto\"; use that "
        "scheme, or the method \"dense\"",
        numerics.cite("solver.method")));
  }
  if (numerics.solver.method == Method::compressed && ranks > 1) {
    throw InputError(fmt::format(
        "{} = \"compressed\" runs in one process, not on {} MPI ranks; start it without mpirun, or "
        "use the method \"dense\"",
        numerics.cite("solver.method"), ranks));
  }
  return numerics.solver.method;
}

}  // namespace

double operator_bytes(const Numerics& numerics, double unknowns, double elements) {
  double bytes = program_bytes + panel_bytes(numerics, elements) + tile_bytes_an_unknown * unknowns;
  if (!numerics.symmetric()) {
    bytes +=
        tile_bytes_an_unknown * unknowns +
        30.0 * qi_settings(numerics.quadrature, numerics.mesh, numerics.places).nodes * elements;
  }
  return bytes;
}

Forecast size_up(const Numerics& numerics, SystemSize size, const DenseBackend& dense) {
  const auto [unknowns, elements, loads, plain] = size;
  Forecast forecast{unknowns,
                    elements,
                    choose_method(numerics, unknowns, loads, dense.ranks),
                    8 * (5 * unknowns + 4 * loads) * loads,
                    loads,
                    plain};
  const double compressed_bytes =
      forecast.memory_bytes + program_bytes + panel_bytes(numerics, elements) +
      (plain ? compressed_bytes_an_unknown : coupled_bytes_an_unknown) * unknowns;
  if (forecast.solver == Method::compressed) {
    forecast.memory_bytes = compressed_bytes;
    return forecast;
  }
  forecast.memory_bytes += operator_bytes(numerics, unknowns, elements) +
                           lapack_bytes_an_unknown * unknowns +
                           dense.bytes(unknowns, numerics.symmetric());
  if (choose_method(numerics, unknowns, loads, 1) == Method::compressed) {
    forecast.bytes_alone = compressed_bytes;
  }
  return forecast;
}

Forecast forecast(const Numerics& numerics, const Boundary& boundary, const DenseBackend& dense) {
  const MeshPlan plan = plan_mesh(numerics, boundary);
  return size_up(numerics, {plan.unknowns(), plan.elements(), 1, is_plain(boundary)}, dense);
}

void warn_of_slowdowns(const Forecast& forecast, bool factorising, const Tell& warn) {
  // About a second of work.
  if (forecast.dofs < (forecast.solver == Method::dense ? 6000 : 200000)) return;
  const auto tell = [&](const std::string& message) {
    if (!message.empty()) warn(message);
  };
  tell(memory_slowdown(huge_page_setting()));
  if (factorising && forecast.solver == Method::dense)
    tell(blas_slowdown(loaded_blas(), simd_targets().front(), thread_count()));
}

std::string why_faster_alone(const Forecast& forecast, const Allocation& allocation) {
  if (!forecast.bytes_alone) return "";
  const double n = forecast.dofs;
  const double linear = linear_seconds(n, allocation.cpus_per_task);
  const double alone = linear * crossover(forecast.loads) / crossover(1);
  const double together =
      linear + filling_seconds(n, true, allocation) + factorising_seconds(n, true, allocation);
  // The model is rough, and whoever starts ranks for a small problem may well want to try them.
  if (together < std::max(2.0, 10 * alone)) return "";
  return fmt::format(
      "for {:.12g} unknowns, the cost model gives the dense solver on {} ranks {:.0f} s, and the "
      "compressed solver in one process {:.1f} s",
      n, allocation.ranks(), together, alone);
}

void require_use_for_ranks(const Forecast& forecast, const DenseBackend& dense) {
  if (!forecast.bytes_alone || *forecast.bytes_alone > dense.available_alone()) return;
  const std::string reason = why_faster_alone(forecast, {dense.ranks, 1, thread_count()});
  if (!reason.empty()) throw BetterAlone(reason);
  if (forecast.memory_bytes <= dense.available_bytes()) return;
  throw BetterAlone(fmt::format(
      "for {:.12g} unknowns, the dense solver needs {} on each rank, which is not available, and "
      "the compressed solver {} in one process",
      forecast.dofs, format_bytes(forecast.memory_bytes), format_bytes(*forecast.bytes_alone)));
}

void require_memory(const Numerics& numerics, const Forecast& forecast, const DenseBackend& dense) {
  require_use_for_ranks(forecast, dense);
  const double available = dense.available_bytes();
  if (forecast.memory_bytes <= available + program_bytes) return;
  std::string remedy = "lower mesh.level or mesh.elements";
  if (forecast.solver == Method::dense) {
    remedy += ", or spread the matrix over more nodes with MPI";
    if (numerics.symmetric() && dense.ranks == 1) {
      Numerics other = numerics;
      other.solver.method = Method::compressed;
      remedy += fmt::format(
          ", or solve with solver.method = \"compressed\", which needs {}",
          format_bytes(size_up(other, {forecast.dofs, forecast.elements, 1, forecast.plain}, dense)
                           .memory_bytes));
    }
  }
  if (const std::string more = address_space_remedy(available); !more.empty()) {
    remedy += ", or " + more;
  }
  throw InputError(fmt::format(
      "{}: {:.12g} unknowns need {} of memory{} with the {} solver, but {} is available; {}",
      numerics.cite(numerics.mesh.level.value_or(0) > 0 ? "mesh.level" : "mesh.elements"),
      forecast.dofs, format_bytes(forecast.memory_bytes), dense.ranks > 1 ? " on each rank" : "",
      forecast.solver == Method::dense ? "dense" : "compressed", format_bytes(available), remedy));
}

}  // namespace qibem
