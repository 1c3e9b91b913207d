#pragma once

// The seconds that the stages of a solve take on n unknowns, by the model of docs/clusters.md.

namespace qibem {

struct Allocation {
  int nodes = 1;
  int tasks_per_node = 1;
  int cpus_per_task = 1;

  [[nodiscard]] int ranks() const { return nodes * tasks_per_node; }
};

/// The mesh, the tables and the right-hand side, which every rank repeats; or a compressed solve.
double linear_seconds(double n, int threads);

double filling_seconds(double n, bool symmetric, const Allocation& allocation);
double factorising_seconds(double n, bool symmetric, const Allocation& allocation);
double writing_seconds(double n, const Allocation& allocation);

}  // namespace qibem
