#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/field/field.hpp"

namespace qibem {

/// Writes values of the field as CSV or JSON, in batches, so that their number is not limited by
/// memory. Numbers read back exactly; a missing one is an empty cell or null.
class FieldTable {
 public:
  enum class Format { csv, json };
  using Sink = std::function<void(std::string_view)>;

  /// The executor formats; the sink is called in order, from the calling thread. `media` are
  /// the boundary's, and give the regions their names. CSV has that column only if there are any.
  FieldTable(Format format, Executor executor, Sink sink, std::span<const Medium> media = {},
             bool estimated = false);

  /// The estimates, of the gradients' errors, are needed if the table is `estimated`.
  void add(std::span<const Point> points, std::span<const FieldValue> values,
           std::span<const double> estimates = {});
  void finish();

 private:
  void start();

  Format format_;
  Executor executor_;
  Sink sink_;
  std::vector<std::string> regions_;  ///< the text for each medium
  bool estimated_;
  Index rows_ = 0;
};

}  // namespace qibem
