// Signals, kills, full disks, rival writers and resumed sweeps, through the real program.

#include <doctest/doctest.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "io/hdf5/result_file.hpp"
#include "tests/support/process.hpp"

namespace qibem::test {
namespace {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

/// A run that spends most of its time writing r.h5.
Words matrix_writer(int elements) {
  return {qibem_program,
          "assemble",
          example("circle.toml"),
          "-o",
          "r.h5",
          "--set",
          "mesh.elements=" + std::to_string(elements)};
}

bool is_writing(const TemporaryFolder& folder) {
  return std::ranges::any_of(folder.names(), [&](const std::string& name) {
    std::error_code gone;
    return name.ends_with(".partial") && file_size(folder / name, gone) > 0 && !gone;
  });
}

/// Puts a small result in r.h5 and returns its bytes.
std::string earlier_result(const TemporaryFolder& folder) {
  REQUIRE(run_qibem(folder, {"solve", example("circle.toml"), "-o", "r.h5"}).status == 0);
  return folder.read("r.h5");
}

Words sweep(const std::string& levels, const Words& more = {}) {
  Words words{qibem_program, "converge", example("circle.toml"), "--levels", levels, "-o",
              "s.h5",        "--json"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

TEST_CASE("SIGINT and SIGTERM stop a writer and leave only the earlier result") {
  const TemporaryFolder folder;
  const std::string before = earlier_result(folder);
  for (const int signal : {SIGINT, SIGTERM}) {
    Process writer(folder.path(), matrix_writer(10000));
    REQUIRE(writer.runs_until([&] { return is_writing(folder); }));
    writer.send(signal);
    CHECK(writer.wait().status == 128 + signal);
    CHECK(folder.names() == Words{"r.h5"});
    CHECK(folder.read("r.h5") == before);
  }
}

TEST_CASE("after kill -9 at any moment a sweep is whole, and resumes to the same figures") {
  const TemporaryFolder reference;
  const Json wanted = Json::parse(run(reference, sweep("0:7")).out)["levels"];
  for (int milliseconds = 0; milliseconds < 60; milliseconds += 13) {
    const TemporaryFolder folder;
    Process victim(folder.path(), sweep("0:7"));
    victim.runs_until([&] { return !folder.names().empty(); });
    std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
    victim.send(SIGKILL);
    victim.wait();
    if (exists(folder / "s.h5")) CHECK_NOTHROW(ResultFile(folder / "s.h5").verify());

    const Outcome resumed = run(folder, sweep("0:7", {"--resume"}));
    REQUIRE_MESSAGE(resumed.status == 0, resumed.err);
    const Json levels = Json::parse(resumed.out)["levels"];
    for (int level = 1; level <= 7; ++level) {
      CHECK(levels[level]["error"] == wanted[level]["error"]);
      CHECK(levels[level]["order"] == wanted[level]["order"]);
    }
    CHECK(ResultFile(folder / "s.h5").levels().size() == 8);
  }
}

TEST_CASE("resuming solves only the missing levels") {
  const TemporaryFolder folder;
  const Json first = Json::parse(run(folder, sweep("1:2")).out)["levels"];
  const Json all = Json::parse(run(folder, sweep("0:3", {"--resume"})).out)["levels"];
  REQUIRE(all.size() == 4);
  CHECK(all[1]["seconds"] == first[0]["seconds"]);
  CHECK(all[2] == first[1]);
  CHECK((all[1]["order"] > 3.9 && all[3]["order"] > 3.9));
  CHECK(Json::parse(run_qibem(folder, {"inspect", "s.h5", "--json"}).out)["levels"].size() == 4);
  CHECK(run_qibem(folder, {"eval", "s.h5", "--at", "0.1,0.2", "--level", "0"}).out !=
        run_qibem(folder, {"eval", "s.h5", "--at", "0.1,0.2"}).out);
  CHECK(run_qibem(folder, {"eval", "s.h5", "--at", "0,0", "--level", "9"}).status == 2);
}

TEST_CASE("resuming refuses a foreign or damaged file and leaves it alone") {
  const TemporaryFolder folder;
  REQUIRE(run(folder, sweep("0:1", {"--set", "mesh.degree=2"})).status == 0);
  const std::string other_problem = folder.read("s.h5");
  for (const std::string& bytes : {other_problem, other_problem.substr(0, other_problem.size() / 2),
                                   earlier_result(folder), std::string("notes\n")}) {
    folder.write("s.h5", bytes);
    const Outcome outcome = run(folder, sweep("0:2", {"--resume"}));
    CHECK((outcome.status == 2 && mentions(outcome.err, "s.h5")));
    CHECK(folder.read("s.h5") == bytes);
  }
}

TEST_CASE("a full disk harms no earlier result") {
  const TemporaryFolder folder;
  const std::string before = earlier_result(folder);
  const Outcome outcome = run(folder, matrix_writer(1000), {.file_size_limit = 1'000'000});
  CHECK((outcome.status == 1 || outcome.status == 2));
  CHECK(mentions(outcome.err, "r.h5"));
  CHECK(folder.names() == Words{"r.h5"});
  CHECK(folder.read("r.h5") == before);
}

TEST_CASE("a result that cannot be stored after all is still printed") {
  const TemporaryFolder folder;
  // The adaptive mesh outgrows the first one, on which the file's size is checked.
  const Outcome outcome =
      run_qibem(folder, {"solve", example("l_shape.toml"), "--set", "output.matrix=true", "--json"},
                {.file_size_limit = 500'000});
  CHECK_MESSAGE(outcome.status == 1, outcome.err);
  CHECK(Json::parse(outcome.out).contains("estimate"));
  CHECK(folder.names().empty());
}

TEST_CASE("of two writers to one name, the one that finishes last leaves its whole file") {
  const TemporaryFolder folder;
  Process slow(folder.path(), matrix_writer(4000));
  REQUIRE(slow.runs_until([&] { return is_writing(folder); }));
  slow.send(SIGSTOP);
  earlier_result(folder);
  CHECK(ResultFile(folder / "r.h5").report().dofs == 6);
  slow.send(SIGCONT);
  CHECK(slow.wait().status == 0);
  const ResultFile last(folder / "r.h5");
  CHECK(last.report().dofs == 4000);
  CHECK_NOTHROW(last.verify());
  CHECK(folder.names() == Words{"r.h5"});
}

TEST_CASE("a long run logs plain lines, and --quiet does not") {
  const TemporaryFolder loud_folder;
  const TemporaryFolder quiet_folder;
  Words quiet_words = matrix_writer(6000);
  quiet_words.emplace_back("--quiet");
  // Being stopped makes the runs long without making them costly.
  Process loud(loud_folder.path(), matrix_writer(6000));
  REQUIRE(loud.runs_until([&] { return is_writing(loud_folder); }));
  loud.send(SIGSTOP);
  Process quiet(quiet_folder.path(), quiet_words);
  REQUIRE(quiet.runs_until([&] { return is_writing(quiet_folder); }));
  quiet.send(SIGSTOP);
  std::this_thread::sleep_for(std::chrono::milliseconds(2100));
  loud.send(SIGCONT);
  quiet.send(SIGCONT);
  const std::string log = loud.wait().err;
  CHECK_MESSAGE((log.starts_with("qibem: ") && log.find_first_of("\r\x1b") == std::string::npos),
                log);
  CHECK(quiet.wait().err.empty());
}

}  // namespace
}  // namespace qibem::test
