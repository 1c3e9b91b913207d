#include "io/problem/parameters.hpp"

#include <fmt/format.h>

#include <map>

namespace qibem {
namespace {

/// For each parameter, those that its formula names.
std::vector<std::vector<Index>> uses_of(std::span<const Field> fields) {
  std::map<std::string, Index> numbers;
  for (const Field& field : fields) numbers.emplace(field.node().key, std::ssize(numbers));
  std::vector<std::vector<Index>> uses(fields.size());
  for (std::size_t k = 0; k < fields.size(); ++k) {
    for (const std::string& name : names_in(fields[k].node().text)) {
      if (const auto used = numbers.find(name); used != numbers.end())
        uses[k].push_back(used->second);
    }
  }
  return uses;
}

/// Each of the chain waits for the next, and the last for `first`.
[[noreturn]] void refuse_cycle(std::span<const Field> fields, std::span<const Index> chain,
                               Index first) {
  std::string text;
  for (auto k = std::ranges::find(chain, first); k != chain.end(); ++k)
    text += fields[*k].node().key + " -> ";
  fields[first].fail(
      fmt::format("the parameters use each other in a cycle, {}; give one of them a number",
                  abridged(text + fields[first].node().key)));
}

}  // namespace

std::vector<Parameter> read_parameters(const Field& root) {
  const std::optional<Field> table = root.find("parameters");
  if (!table) return {};
  const std::vector<Field> fields = table->children();
  std::vector<Parameter> parameters;
  for (const Field& field : fields) {
    if (const std::string fault = parameter_name_fault(field.node().key); !fault.empty())
      field.fail(fault);
    parameters.push_back({field.node().key});
  }
  std::vector<std::vector<Index>> uses = uses_of(fields);
  enum class State { unseen, waiting, known };
  std::vector<State> states(fields.size(), State::unseen);
  for (Index start = 0; start < std::ssize(fields); ++start) {
    for (std::vector chain{start}; !chain.empty() && states[start] != State::known;) {
      const Index k = chain.back();
      states[k] = State::waiting;
      std::erase_if(uses[k], [&](Index used) { return states[used] == State::known; });
      if (uses[k].empty()) {
        parameters[k].value = fields[k].with(parameters).number();
        states[k] = State::known;
        chain.pop_back();
      } else if (states[uses[k].front()] == State::waiting) {
        refuse_cycle(fields, chain, uses[k].front());
      } else {
        chain.push_back(uses[k].front());
      }
    }
  }
  return parameters;
}

}  // namespace qibem
