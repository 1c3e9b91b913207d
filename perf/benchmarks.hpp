#pragma once

#include <array>

#include "perf/bench.hpp"

namespace qibem::perf {

void against_memory(Bench& bench);
void against_plain_methods(Bench& bench);
void simd_paths(Bench& bench);
void phases(Bench& bench);

void thread_scaling(Bench& bench);
void small_problems(Bench& bench);
void large_problems(Bench& bench);
void inclusion_arrays(Bench& bench);
void costs(Bench& bench);

void workloads(Bench& bench);
void growth(Bench& bench);

void sections(Bench& bench);
void error_estimates(Bench& bench);

void streaming(Bench& bench);
void forecasts(Bench& bench);
void ranks(Bench& bench);
void largest_dense(Bench& bench);

struct Benchmark {
  const char* name;
  void (*run)(Bench&);
  const char* description;
  bool by_default = true;
};

inline constexpr std::array benchmarks{
    // First, since a child's peak memory is at least what this process holds when it forks.
    Benchmark{"growth", growth, "solves of ten times as many wires, plates, turns and holes"},
    Benchmark{"assembly", against_memory, "assembly against one write to fresh memory (11 GB)"},
    Benchmark{"plain", against_plain_methods, "assembly against plain Gauss and Duffy rules"},
    Benchmark{"simd", simd_paths, "assembly on each instruction set"},
    Benchmark{"phases", phases, "where the time of a dense solve goes"},
    Benchmark{"threads", thread_scaling, "two threads against one"},
    Benchmark{"small", small_problems, "everyday problems, as whole processes"},
    Benchmark{"workloads", workloads,
              "graded and crowded sections against a Cholesky factorisation"},
    Benchmark{"large", large_problems, "large solves against bare factorisations"},
    Benchmark{"media", inclusion_arrays, "an array of inclusions against one of holes"},
    Benchmark{"costs", costs, "both solvers against the number of unknowns"},
    Benchmark{"sections", sections, "finding the section of 100,000 pieces"},
    Benchmark{"stream", streaming, "assembly into a file against a plain write (3 GB of disk)"},
    Benchmark{"forecasts", forecasts,
              "the memory and time that `inspect` forecasts, against the runs"},
    Benchmark{"mpi", ranks, "two ranks against two threads"},
    Benchmark{"estimates", error_estimates, "errors against estimates on random sections", false},
    Benchmark{"largest", largest_dense, "a dense solve of 65536 unknowns (10 GB)", false}};

}  // namespace qibem::perf
