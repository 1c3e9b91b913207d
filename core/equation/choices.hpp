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

// Templates, since the library's interface has enumerations of its own with the same names.
template <class D>
inline constexpr std::array domain_words{
    Word<D>{D::interior, "interior"}, Word<D>{D::exterior, "exterior"}, Word<D>{D::both, "both"}};
template <class A>
inline constexpr std::array infinity_words{Word<A>{A::bounded, "bounded"},
                                           Word<A>{A::logarithmic, "logarithmic"}};
template <class S>
inline constexpr std::array scheme_words{Word<S>{S::automatic, "auto"}, Word<S>{S::qi1, "qi1"},
                                         Word<S>{S::qi2, "qi2"}};
template <class M>
inline constexpr std::array method_words{Word<M>{M::automatic, "auto"}, Word<M>{M::dense, "dense"},
                                         Word<M>{M::compressed, "compressed"}};

inline constexpr std::array condition_words{
    Word<Condition>{Condition::dirichlet, "dirichlet"},
    Word<Condition>{Condition::floating, "charge"}, Word<Condition>{Condition::neumann, "neumann"},
    Word<Condition>{Condition::robin, "robin"}, Word<Condition>{Condition::interface, "interface"}};

constexpr auto words_for(Condition) { return condition_words; }
constexpr auto words_for(Domain) { return domain_words<Domain>; }
constexpr auto words_for(AtInfinity) { return infinity_words<AtInfinity>; }
constexpr auto words_for(Scheme) { return scheme_words<Scheme>; }
constexpr auto words_for(Method) { return method_words<Method>; }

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
