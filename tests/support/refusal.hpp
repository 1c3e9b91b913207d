#pragma once

#include <string>

#include "core/base/errors.hpp"

namespace qibem::test {

/// The message of the InputError that the action throws, or "accepted".
std::string refusal(const auto& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace qibem::test
