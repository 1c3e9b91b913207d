#pragma once

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

namespace qibem::test {

/// What a command prints with --json. It must succeed.
inline nlohmann::json json_of(const TemporaryFolder& folder, std::vector<std::string> words) {
  words.emplace_back("--json");
  const Outcome outcome = run_qibem(folder, words);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  return nlohmann::json::parse(outcome.out);
}

}  // namespace qibem::test
