#include "io/report/json_text.hpp"

#include <fmt/compile.h>

#include <array>
#include <nlohmann/json.hpp>

namespace qibem {
namespace {

using Json = nlohmann::ordered_json;

/// In the layout of the library's dump(), which takes several times as long for a number.
void append_scalar(std::string& text, const Json& value) {
  if (!value.is_number_float() || !(std::abs(value.get<double>()) < 1e15)) {
    text += value.dump(-1, ' ', false, Json::error_handler_t::replace);
    return;
  }
  std::array<char, 32> room;
  const std::string_view digits(
      room.data(), fmt::format_to(room.data(), FMT_COMPILE("{}"), value.get<double>()));
  text += digits;
  if (std::ranges::none_of(digits, [](char c) { return c == '.' || c == 'e'; })) text += ".0";
}

struct JsonWriter {
  std::string& text;
  /// If these are set, the text so far is sent on before each list of lists.
  const Executor* executor = nullptr;
  const TextSink* sink = nullptr;

  /// `line` is a newline and the value's indentation.
  void add(const Json& value, const std::string& line) const {
    if (!value.is_structured() || value.empty()) return append_scalar(text, value);
    const std::string inner = line + "  ";
    text += value.is_object() ? '{' : '[';
    if (value.is_object()) {
      add_fields(value, inner);
    } else if (executor != nullptr && sink != nullptr && value.front().is_array()) {
      (*sink)(std::exchange(text, {}));
      const auto append = [&](Range run, std::string& part) {
        JsonWriter{part}.add_entries(value, run, inner);
      };
      const Index grain = ceil_div(Index{2048}, 1 + std::ssize(value.front()));
      write_in_order(*executor, std::ssize(value), grain, append, *sink);
    } else {
      add_entries(value, {0, std::ssize(value)}, inner);
    }
    text += line;
    text += value.is_object() ? '}' : ']';
  }

  void add_fields(const Json& object, const std::string& line) const {
    for (auto field = object.begin(); field != object.end(); ++field) {
      if (field != object.begin()) text += ',';
      text += line;
      append_scalar(text, field.key());
      text += ": ";
      add(field.value(), line);
    }
  }

  void add_entries(const Json& list, Range run, const std::string& line) const {
    for (Index k = run.begin; k < run.end; ++k) {
      if (k > 0) text += ',';
      text += line;
      add(list[k], line);
    }
  }
};

}  // namespace

std::string json_text(const Json& json) {
  std::string text;
  JsonWriter{text}.add(json, "\n");
  text += '\n';
  return text;
}

void write_json(const Json& json, const Executor& executor, const TextSink& sink) {
  std::string text;
  JsonWriter{text, &executor, &sink}.add(json, "\n");
  sink(text += '\n');
}

}  // namespace qibem
