#include "io/hdf5/report_group.hpp"

#include <nlohmann/json.hpp>

#include "core/base/errors.hpp"
#include "io/report/report_json.hpp"

namespace qibem::hdf5 {
namespace {

using Json = nlohmann::ordered_json;

void write_fields(const GroupWriter& group, const Json& object);

void append_numbers(std::vector<double>& numbers, const Json& value) {
  if (value.is_array()) {
    for (const Json& entry : value) append_numbers(numbers, entry);
  } else {
    numbers.push_back(value.is_number() ? value.get<double>() : std::nan(""));
  }
}

/// The keys of the objects in a list, or in a list of lists.
void add_keys(const Json& list, Json& columns) {
  for (const Json& entry : list) {
    if (entry.is_array()) add_keys(entry, columns);
    if (!entry.is_object()) continue;
    for (const auto& field : entry.items()) columns[field.key()] = nullptr;
  }
}

/// The list with each object replaced by one of its fields.
Json column_of(const Json& list, const std::string& key) {
  Json column = Json::array();
  for (const Json& entry : list)
    column.push_back(entry.is_array() ? column_of(entry, key) : entry.value(key, Json()));
  return column;
}

void write_list(const GroupWriter& group, const std::string& key, const Json& list) {
  if (list.empty()) return;
  const Json& first = list.front();
  Json columns;
  add_keys(list, columns);
  if (!columns.empty()) {
    for (const auto& column : columns.items()) column.value() = column_of(list, column.key());
    write_fields(group.add_group(key), columns);
  } else if (first.is_string()) {
    group.set(key, list.get<std::vector<std::string>>());
  } else {
    std::vector<double> numbers;
    append_numbers(numbers, list);
    group.set(key, numbers, first.is_array() ? std::ssize(first) : 0);
  }
}

void write_fields(const GroupWriter& group, const Json& object) {
  for (const auto& [key, value] : object.items()) {
    if (value.is_object()) {
      write_fields(group.add_group(key), value);
    } else if (value.is_array()) {
      write_list(group, key, value);
    } else if (value.is_string()) {
      group.set(key, value.get<std::string>());
    } else if (value.is_number_float()) {
      group.set(key, value.get<double>());
    } else if (value.is_boolean()) {
      group.set(key, Index{value.get<bool>()});
    } else if (!value.is_null()) {
      group.set(key, value.get<Index>());
    }
  }
}

}  // namespace

void write_report(const GroupWriter& group, const Report& report) {
  write_fields(group, to_json(report));
}

std::string encode_report(const Report& report) {
  Json json = to_json(report);
  for (const char* derived : {"maxwell_pf_per_m", "mutual", "mutual_pf_per_m"}) json.erase(derived);
  if (json.contains("frequencies")) {
    for (Json& losses : json["frequencies"]) losses = {{"frequency_hz", losses["frequency_hz"]}};
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Report decode_report(std::string_view text) {
  const auto shallow = [](int depth, Json::parse_event_t, Json&) {
    if (depth > 8) throw Failure("the report is nested too deeply");
    return true;
  };
  const Json json = Json::parse(text, shallow, false);
  if (!json.is_object() || !json.contains("dofs")) throw Failure("the report cannot be read");
  try {
    return report_from_json(json);
  } catch (const InputError& error) {
    throw Failure(error.what());
  }
}

}  // namespace qibem::hdf5
