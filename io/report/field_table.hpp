#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/field/field.hpp"
#include "io/text/ordered_text.hpp"

namespace qibem {

/// Writes values of the field as CSV or JSON, in batches, so that their number is not limited by
/// memory. Numbers read back exactly; a missing one is an empty cell or null.
class FieldTable {
 public:
  enum class Format { csv, json };

  /// The executor formats; the sink is called in order, from the calling thread. `media` are
  /// the boundary's, and give the regions their names. CSV has that column only if there are any.
  FieldTable(Format format, Executor executor, TextSink sink, std::span<const Medium> media = {},
             bool estimated = false);

  /// The estimates, of the gradients' errors, are needed if the table is `estimated`.
  void add(std::span<const Point> points, std::span<const FieldValue> values,
           std::span<const double> estimates = {});
  void finish();

 private:
  void start();

  Format format_;
  Executor executor_;
  TextSink sink_;
  std::vector<std::string> regions_;  ///< the text for each medium
  bool estimated_;
  Index rows_ = 0;
};

}  // namespace qibem
