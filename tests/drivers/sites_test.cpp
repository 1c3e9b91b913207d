// The settings and limits that a cluster's account comes with.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

namespace qibem::test {
namespace {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

const Words solve_circle{"solve", example("circle.toml"), "--no-output", "--json"};

std::string allowed_cores(const std::filesystem::path& task) {
  std::ifstream status(task / "status");
  std::string line;
  while (std::getline(status, line) && !line.starts_with("Cpus_allowed_list")) continue;
  return line;
}

TEST_CASE("OpenMP's binding leaves every core to every thread") {
  const TemporaryFolder folder;
  const Json plain = Json::parse(run_qibem(folder, solve_circle).out);
  for (const char* setting : {"OMP_PROC_BIND=true", "OMP_PLACES=cores", "GOMP_CPU_AFFINITY=0"}) {
    INFO(setting);
    const Outcome outcome = run_qibem(folder, solve_circle, {.environment = {setting}});
    CHECK(Json::parse(outcome.out)["threads"] == plain["threads"]);
  }

  const Process sweep(
      folder.path(),
      {"bash", "-c", "echo $$ > id; exec \"$@\"", "bash", qibem_program, "converge",
       example("circle.toml"), "--set", "solver.method=dense", "--levels", "7:11", "-o", "s.h5"},
      {.environment = {"OMP_PROC_BIND=close"}});
  REQUIRE(sweep.runs_until([&] { return std::filesystem::exists(folder / "s.h5"); }));
  int threads = 0;
  const std::string tasks = fmt::format("/proc/{}/task", std::stoi(folder.read("id")));
  for (const auto& task : std::filesystem::directory_iterator(tasks)) {
    CHECK(allowed_cores(task) == allowed_cores("/proc/self"));
    ++threads;
  }
  CHECK(threads >= plain["threads"]);
}

TEST_CASE("any limit on address space ends in an answer or a refusal" * doctest::skip(sanitized)) {
  const TemporaryFolder folder;
  const auto limited = [&](const char* kind, int megabytes, const Words& more) {
    Words words{"timeout", "60", "prlimit", fmt::format("--{}={}000000", kind, megabytes),
                qibem_program};
    words.insert(words.end(), solve_circle.begin(), solve_circle.end());
    words.insert(words.end(), more.begin(), more.end());
    Outcome outcome = run(folder, words);
    INFO(kind, " ", megabytes, ": ", outcome.err);
    if (outcome.status == 0) {
      CHECK(Json::parse(outcome.out)["error"] < 1e-8);
    } else {
      CHECK(outcome.status == 2);
      CHECK(mentions(outcome.err, "ulimit"));
    }
    return outcome;
  };
  const Words dense{"--set", "mesh.elements=1500", "--set", "solver.method=dense", "--threads",
                    "48"};
  const Words compressed{"--set", "mesh.elements=30000", "--threads", "4"};
  CHECK(limited("as", 250, dense).status == 2);
  for (const int megabytes : {350, 420, 500, 700, 1300}) {
    limited("as", megabytes, dense);
    limited("as", megabytes, compressed);
  }
  limited("data", 200, dense);
  CHECK(limited("data", 700, dense).status == 0);

  const Outcome fewer = limited("as", 3000, dense);
  REQUIRE(fewer.status == 0);
  CHECK(Json::parse(fewer.out)["threads"] > 1);
  CHECK(mentions(fewer.err, "of 48 threads"));
}

TEST_CASE("QIBEM_MPI is 0 or 1") {
  const TemporaryFolder folder;
  CHECK(run_qibem(folder, solve_circle, {.environment = {"QIBEM_MPI=yes"}}).status == 2);
}

}  // namespace
}  // namespace qibem::test
