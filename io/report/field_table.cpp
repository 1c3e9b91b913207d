#include "io/report/field_table.hpp"

#include <array>
#include <charconv>
#include <nlohmann/json.hpp>

#include "io/text/csv.hpp"

namespace qibem {
namespace {

constexpr Index rows_per_task = 2048;

void append(std::string& text, std::string_view before, double value, std::string_view missing) {
  text += before;
  std::array<char, 32> digits;
  if (std::isfinite(value)) {
    text.append(digits.data(),
                std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
  } else {
    text += missing;
  }
}

void append_csv(std::string& text, Point point, const FieldValue& value) {
  append(text, "", point.real(), "");
  append(text, ",", point.imag(), "");
  append(text, value.inside ? ",1," : ",0,", value.potential, "");
  append(text, ",", value.gradient.real(), "");
  append(text, ",", value.gradient.imag(), "");
}

void append_json(std::string& text, Point point, const FieldValue& value) {
  append(text, "\n  {\"x\": ", point.real(), "null");
  append(text, ", \"y\": ", point.imag(), "null");
  text += value.inside ? ", \"inside\": true" : ", \"inside\": false";
  append(text, ", \"potential\": ", value.potential, "null");
  if (std::isfinite(value.gradient.real()) && std::isfinite(value.gradient.imag())) {
    append(text, ", \"gradient\": [", value.gradient.real(), "null");
    append(text, ", ", value.gradient.imag(), "null");
    text += ']';
  } else {
    text += ", \"gradient\": null";
  }
}

std::vector<std::string> region_cells(FieldTable::Format format, std::span<const Medium> media) {
  const bool csv = format == FieldTable::Format::csv;
  std::vector<std::string> cells{!csv ? R"(, "region": null)" : media.size() > 1 ? "," : ""};
  for (std::size_t k = 1; k < media.size(); ++k) {
    using nlohmann::json;
    const std::string& name = media[k].name;
    cells.push_back(csv ? ',' + csv_field(name)
                        : R"(, "region": )" +
                              json(name).dump(-1, ' ', false, json::error_handler_t::replace));
  }
  return cells;
}

}  // namespace

FieldTable::FieldTable(Format format, Executor executor, TextSink sink,
                       std::span<const Medium> media, bool estimated)
    : format_(format),
      executor_(std::move(executor)),
      sink_(std::move(sink)),
      regions_(region_cells(format, media)),
      estimated_(estimated) {}

void FieldTable::start() {
  if (format_ == Format::json) return sink_("{\"points\": [");
  sink_("x,y,inside,potential,du_dx,du_dy");
  if (regions_.size() > 1) sink_(",region");
  sink_(estimated_ ? ",gradient_estimate\n" : "\n");
}

void FieldTable::add(std::span<const Point> points, std::span<const FieldValue> values,
                     std::span<const double> estimates) {
  if (rows_ == 0 && !points.empty()) start();
  const bool csv = format_ == Format::csv;
  const auto append_rows = [&](Range run, std::string& text) {
    for (Index k = run.begin; k < run.end; ++k) {
      if (csv) {
        append_csv(text, points[k], values[k]);
      } else {
        if (rows_ + k > 0) text += ',';
        append_json(text, points[k], values[k]);
      }
      text += regions_[values[k].inside ? values[k].medium : 0];
      if (estimated_)
        append(text, csv ? "," : ", \"gradient_estimate\": ", estimates[k], csv ? "" : "null");
      text += csv ? '\n' : '}';
    }
  };
  write_in_order(executor_, std::ssize(points), rows_per_task, append_rows, sink_);
  rows_ += std::ssize(points);
}

void FieldTable::finish() {
  if (rows_ == 0) start();
  if (format_ == Format::json) sink_("\n]}\n");
}

}  // namespace qibem
