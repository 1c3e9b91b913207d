#pragma once

// The table of a sweep on disk, as CSV or HDF5.

#include <filesystem>

#include "core/base/stopwatch.hpp"
#include "io/files/descriptor.hpp"
#include "io/table/case_row.hpp"

namespace qibem {

/// Whether it is an ordinary file that a sweep has written, even if a spreadsheet has saved it
/// since.
bool is_table_file(const std::filesystem::path& path);

struct SweepTable {
  Origin origin;
  std::vector<Row> rows;        ///< the cases, in the order of the file
  std::size_t other_lines = 0;  ///< that are no case; a torn last one does not count
};

/// All that the sweep had finished. Throws an InputError if the file is no table, or
/// mixes the cases of several sweeps.
SweepTable read_table(const std::filesystem::path& path);

/// Keeps each case as it comes, at a cost that does not grow with the table. A CSV file gets a
/// line. HDF5 cannot be extended safely, so the line goes to a journal beside it, and the file is
/// replaced as often as that takes a small share of the time.
class TableWriter {
 public:
  enum class Format { csv, hdf5 };

  /// Touches nothing until the first case is added.
  TableWriter(std::filesystem::path path, Format format)
      : path_(std::move(path)), format_(format) {}

  /// `rows` is the whole table, with empty rows for the cases to come, and `row` the new one.
  void add(Rows rows, const Row& row);
  /// Leaves the one file, with its rows in this order.
  void finish(Rows rows) const;

 private:
  void append(Rows rows, const Row& row);

  std::filesystem::path path_;
  Format format_;
  Descriptor lines_;  ///< the CSV file or the journal
  std::vector<std::string> columns_;
  Stopwatch since_saving_;
  double saving_seconds_ = 0;
};

}  // namespace qibem
