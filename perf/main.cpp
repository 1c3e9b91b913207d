#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "parallel/runtime/restart.hpp"
#include "parallel/runtime/threads.hpp"
#include "perf/benchmarks.hpp"
#include "perf/output.hpp"

namespace qibem::perf {
namespace {

/// A missed target is a finding. A wrong answer is a failure.
int run(const Words& names, const std::filesystem::path& folder, bool trial) {
  const ThreadLimit threads(available_cores());
  std::filesystem::create_directories(folder);
  const auto description = machine();
  for (const auto& [key, value] : description.items()) {
    fmt::print("{:13}{}\n", key, value.is_string() ? value.get<std::string>() : value.dump());
  }
  Bench bench(trial);
  for (const Benchmark& benchmark : benchmarks) {
    if (names.empty() ? !benchmark.by_default : std::ranges::count(names, benchmark.name) == 0) {
      continue;
    }
    fmt::print("\n== {}: {}\n", benchmark.name, benchmark.description);
    std::fflush(stdout);
    benchmark.run(bench);
    save(bench, folder);
  }
  fmt::print("\nSaved in {}\n", folder.string());
  int status = 0;
  for (const Figure& figure : bench.figures()) {
    if (figure.error.value <= figure.error.limit) continue;
    fmt::print(stderr, "qibem-bench: {}: the error is above {:g}\n", figure.measure,
               figure.error.limit);
    status = 1;
  }
  return status;
}

}  // namespace
}  // namespace qibem::perf

QIBEM_RESTART_IF_NEEDED;

int main(int argc, char** argv) try {
  using namespace qibem::perf;
  CLI::App app("Measures qibem's speed and memory as ratios, with the error beside each.");
  Words known;
  std::string list = "Benchmarks:\n";
  for (const Benchmark& benchmark : benchmarks) {
    known.emplace_back(benchmark.name);
    list += fmt::format("  {:11}{}{}\n", benchmark.name, benchmark.description,
                        benchmark.by_default ? "" : "; only when named");
  }
  Words names;
  std::string folder = "perf-results";
  bool trial = false;
  app.add_option("BENCHMARK", names, "Default: all")->check(CLI::IsMember(known).description(""));
  app.add_option("-o,--output", folder, "The folder for the JSON and the plots")
      ->capture_default_str();
  app.add_flag("--trial", trial, "Run once at small sizes, to check the answers alone");
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}{}\nExample:\n  qibem-bench assembly threads -o results\n", app.help(), list);
    return 0;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return run(names, folder, trial);
} catch (const std::exception& error) {
  std::fprintf(stderr, "qibem-bench: %s\n", error.what());
  return 1;
}
