// A user's program under a site's settings: this one runs itself again with them.

#include <cstdio>

#include "checks.hpp"
#include "tests/support/process.hpp"

namespace {

namespace test = qibem::test;

test::Outcome run_guest(std::vector<std::string> words) {
  words.insert(words.end(), {std::filesystem::read_symlink("/proc/self/exe"), "--no-skip",
                             "--test-case=the guest"});
  test::Outcome outcome = test::run(test::TemporaryFolder(), words);
  CHECK_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
  return outcome;
}

TEST_CASE("the guest" * doctest::skip()) {
  qibem::Problem problem = library_test::disc();
  problem.mesh.elements = 2000;
  try {
    const qibem::Report report = qibem::solve(problem, [](const auto& text) {
                                   std::puts(std::string(text).c_str());
                                 }).report();
    CHECK(report.error.value() < 1e-9);
    std::printf("solved on %d threads\n", report.threads);
  } catch (const qibem::InputError& error) {
    std::puts(error.what());
  }
}

TEST_CASE("OpenMP's binding does not cost the library its threads in silence") {
  const int threads = qibem::solve(library_test::disc()).report().threads;
  const std::string out = run_guest({"env", "OMP_PROC_BIND=true"}).out;
  const bool kept = test::mentions(out, "solved on " + std::to_string(threads) + " threads");
  CHECK(kept != test::mentions(out, "Unset OMP_PROC_BIND"));
#ifndef __clang__
  CHECK(kept);
#endif
}

TEST_CASE("the library heeds a limit on address space" * doctest::skip(test::sanitized)) {
  const auto under = [](const char* limit) {
    return run_guest({"env", "OMP_NUM_THREADS=1", "timeout", "60", "prlimit", limit}).out;
  };
  CHECK(test::mentions(under("--data=200000000"), "ulimit"));
  CHECK(test::mentions(under("--data=600000000"), "solved on 1 threads"));
}

}  // namespace
