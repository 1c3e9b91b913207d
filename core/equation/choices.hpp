#pragma once

// The words that files and reports use for each choice.

#include <array>
#include <optional>
#include <string_view>

#include "core/equation/settings.hpp"

namespace qibem {

template <class Choice>
struct Word {
  Choice choice;
  std::string_view word;
};

template <class Choice, std::size_t count>
using Vocabulary = std::array<Word<Choice>, count>;

constexpr Vocabulary<Domain, 3> words_for(Domain) {
  return {{{Domain::interior, "interior"}, {Domain::exterior, "exterior"}, {Domain::both, "both"}}};
}
constexpr Vocabulary<AtInfinity, 2> words_for(AtInfinity) {
  return {{{AtInfinity::bounded, "bounded"}, {AtInfinity::logarithmic, "logarithmic"}}};
}
constexpr Vocabulary<Scheme, 3> words_for(Scheme) {
  return {{{Scheme::automatic, "auto"}, {Scheme::qi1, "qi1"}, {Scheme::qi2, "qi2"}}};
}
constexpr Vocabulary<Method, 3> words_for(Method) {
  return {
      {{Method::automatic, "auto"}, {Method::dense, "dense"}, {Method::compressed, "compressed"}}};
}

/// Empty for a value that is no enumerator.
template <class Choice>
constexpr std::string_view word_for(Choice choice) {
  for (const Word<Choice>& entry : words_for(choice)) {
    if (entry.choice == choice) return entry.word;
  }
  return {};
}

template <class Choice>
constexpr std::optional<Choice> choice_named(std::string_view word) {
  for (const Word<Choice>& entry : words_for(Choice{})) {
    if (entry.word == word) return entry.choice;
  }
  return std::nullopt;
}

}  // namespace qibem
