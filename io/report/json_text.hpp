#pragma once

#include <nlohmann/json_fwd.hpp>

#include "io/text/ordered_text.hpp"

namespace qibem {

/// Indented text that ends with a newline. Bytes that are not UTF-8 become U+FFFD.
std::string json_text(const nlohmann::ordered_json& json);

/// The same text in parts, for matrices of millions of numbers. The executor formats their rows.
void write_json(const nlohmann::ordered_json& json, const Executor& executor, const TextSink& sink);

}  // namespace qibem
