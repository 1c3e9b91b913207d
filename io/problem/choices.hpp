#pragma once

// The words that files and reports use for each choice, in the order of its enumerators.

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "core/problem/problem.hpp"

namespace qibem {

constexpr std::array<std::string_view, 3> words_for(Domain) {
  return {"interior", "exterior", "both"};
}
constexpr std::array<std::string_view, 2> words_for(AtInfinity) {
  return {"bounded", "logarithmic"};
}
constexpr std::array<std::string_view, 3> words_for(Scheme) { return {"auto", "qi1", "qi2"}; }
constexpr std::array<std::string_view, 3> words_for(Method) {
  return {"auto", "dense", "compressed"};
}

template <class Choice>
constexpr std::string_view word_for(Choice choice) {
  return words_for(choice)[static_cast<std::size_t>(choice)];
}

template <class Choice>
constexpr std::optional<Choice> choice_named(std::string_view word) {
  constexpr auto words = words_for(Choice{});
  const auto found = std::ranges::find(words, word);
  if (found == words.end()) return std::nullopt;
  return static_cast<Choice>(found - words.begin());
}

}  // namespace qibem
