// A coaxial cable whose shield is held at u = x. Exact: u = 1 - log2(r) + 4/3 (x - x / r^2).

#include <cstdio>
#include <qibem/qibem.hpp>

int main() try {
  qibem::Problem problem;
  problem.curves = {{qibem::circle({0, 0}, 1), "core", 1.0}, {qibem::circle({0, 0}, 2), "shield"}};
  problem.dirichlet = [](const qibem::BoundaryPoint& p) { return p.x; };
  problem.mesh.accuracy = 1e-10;

  const qibem::Solution solution = qibem::solve(problem);
  std::printf("u(1.5, 0) = %.9f\n", solution.potential({1.5, 0}));  // 1.526148610
  qibem::write_solution("coax.h5", solution);

  const qibem::Capacitance capacitance = qibem::solve_capacitance(problem).capacitance();
  std::printf("C = %.6f pF/m\n", capacitance.maxwell_pf_per_m(0, 0));  // 80.260736
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
