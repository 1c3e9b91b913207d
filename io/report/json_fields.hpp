#pragma once

// Writing and reading the fields of a report. A field of the wrong type is an InputError that names
// it.

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/base/errors.hpp"
#include "core/base/matrix.hpp"
#include "core/equation/choices.hpp"

namespace qibem::json_fields {

using Json = nlohmann::ordered_json;

template <class T>
void put(Json& object, const char* key, const T& value) {
  if constexpr (std::is_enum_v<T>) {
    object[key] = word_for(value);
  } else {
    object[key] = value;
  }
}

template <class T>
void put(Json& object, const char* key, const std::optional<T>& value) {
  if (value) put(object, key, *value);
}

[[noreturn]] inline void reject(std::string_view key) {
  throw InputError(fmt::format("the report's field \"{}\" is not what qibem writes there", key));
}

/// The field, or null if it is absent.
inline const Json& field(const Json& object, const char* key) {
  static const Json absent;
  const auto found = object.find(key);
  return found == object.end() ? absent : *found;
}

template <class T>
T convert(const Json& json, const char* key) {
  if constexpr (std::is_enum_v<T>) {
    const auto choice = choice_named<T>(convert<std::string>(json, key));
    if (!choice) reject(key);
    return *choice;
  } else {
    const bool fits = std::is_integral_v<T>         ? json.is_number_integer()
                      : std::is_floating_point_v<T> ? json.is_number()
                                                    : json.is_string();
    if (!fits) reject(key);
    return json.get<T>();
  }
}

template <class T>
void get(const Json& object, const char* key, T& value) {
  if (const Json& json = field(object, key); !json.is_null()) value = convert<T>(json, key);
}

template <class T>
void get(const Json& object, const char* key, std::optional<T>& value) {
  if (const Json& json = field(object, key); !json.is_null()) value = convert<T>(json, key);
}

inline Json rows_of(const Matrix& matrix, double factor = 1) {
  Json rows = Json::array();
  for (Index i = 0; i < matrix.rows(); ++i) {
    auto& row = rows.emplace_back(Json::array()).get_ref<Json::array_t&>();
    row.reserve(matrix.cols());
    for (Index j = 0; j < matrix.cols(); ++j) row.emplace_back(factor * matrix(i, j));
  }
  return rows;
}

/// It is square unless `columns` is given.
inline Matrix get_matrix(const Json& json, const char* key, Index count,
                         std::optional<Index> columns = {}) {
  const Index width = columns.value_or(count);
  const auto fits = [&](const Json& list) { return list.is_array() && std::ssize(list) == width; };
  const Json& rows = field(json, key);
  if (!rows.is_array() || std::ssize(rows) != count || !std::all_of(rows.begin(), rows.end(), fits))
    reject(key);
  Matrix matrix(count, width);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < width; ++j) matrix(i, j) = convert<double>(rows[i][j], key);
  }
  return matrix;
}

}  // namespace qibem::json_fields
