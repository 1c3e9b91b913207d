#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <qibem/qibem.hpp>
#include <string>

/// The expression throws an InputError whose message holds these words.
#define CHECK_REFUSED(words, ...)                                                   \
  do {                                                                              \
    const std::string said = library_test::refusal([&] { (void)(__VA_ARGS__); });   \
    CHECK_MESSAGE(said.find(words) != std::string::npos, #__VA_ARGS__, ": ", said); \
  } while (false)

namespace library_test {

inline constexpr double pi = std::numbers::pi;

std::string refusal(const auto& call) {
  try {
    call();
  } catch (const qibem::InputError& error) {
    return error.what();
  }
  return "it was accepted";
}

/// u = x^2 - y^2 in a disc of radius 1/2, where du/dn = cos 2s.
inline qibem::Problem disc() {
  return {.curves = {{qibem::circle({0, 0}, 0.5)}},
          .dirichlet = [](const qibem::BoundaryPoint& p) { return p.x * p.x - p.y * p.y; },
          .exact_density = [](const qibem::BoundaryPoint& p) { return std::cos(2 * p.s); },
          .mesh = {.elements = 48}};
}

}  // namespace library_test
