#include "io/problem/problem_file.hpp"
#include "io/text/decode.hpp"
#include "tests/fuzz/check.hpp"

namespace qibem::fuzz {
namespace {

/// What a result file stores is the same problem again, without the overrides.
void check_stored_text(const ProblemFile& file) {
  const Problem again = parse_problem(file.text, "input.toml").problem;
  const Problem& problem = file.problem;
  require(again.outlines.size() == problem.outlines.size());
  require(again.mesh.degree == problem.mesh.degree && again.mesh.target() == problem.mesh.target());
  require(again.domain == problem.domain && again.permittivity == problem.permittivity);
  for (std::size_t k = 0; k < problem.outlines.size(); ++k) {
    require(again.outlines[k].name == problem.outlines[k].name);
    require(std::ranges::equal(again.outlines[k].path, problem.outlines[k].path, {}, &Piece::points,
                               &Piece::points));
  }
}

/// A problem file, and then any number of overrides, each after "\n--set ".
std::optional<ProblemFile> parse(std::string_view input) {
  constexpr std::string_view mark = "\n--set ";
  std::vector<std::string> overrides;
  for (std::size_t at = 0; (at = input.rfind(mark)) != input.npos; input = input.substr(0, at)) {
    overrides.emplace(overrides.begin(), input.substr(at + mark.size()));
  }
  try {
    const std::string text = decode_text(input, "input.toml");
    // The key `file`, plain or with an escape such as \u0066, would read the machine's files.
    const auto names_file = [](const std::string& part) {
      return part.find("file") != part.npos || part.find("006") != part.npos;
    };
    if (names_file(text) || std::ranges::any_of(overrides, names_file)) return std::nullopt;
    return parse_problem(text, "input.toml", overrides);
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    require(message.starts_with("input.toml") || message.starts_with("--set"));
    return std::nullopt;
  }
}

}  // namespace
}  // namespace qibem::fuzz

/// Any bytes give an InputError that starts with its place, or a problem with finite curves.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace qibem;
  const std::optional<ProblemFile> file = fuzz::parse(fuzz::bytes_of(data, size));
  if (!file) return 0;
  for (const Outline& outline : file->problem.outlines) {
    std::ranges::for_each(outline.path, fuzz::check_piece);
  }
  fuzz::check_stored_text(*file);
  return 0;
}
