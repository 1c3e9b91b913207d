#pragma once

#include <functional>
#include <string>

#include "core/base/executor.hpp"
#include "core/base/matrix.hpp"

namespace qibem {

/// A matrix that is formed block by block while it is written.
struct MatrixSource {
  /// Writes entry (i, j) of the block to out(j, i), as Operator::fill does with `transposed`. It
  /// is called through the executor.
  std::function<void(Range rows, Range cols, MatrixView out)> fill = {};
  Executor executor = run_serially;
  /// Optional; told the fraction written, from any thread.
  std::function<void(double fraction)> progress = {};
};

/// Where the dataset "matrix" goes: a group of an HDF5 file that no process has open.
struct MatrixPlace {
  std::string file;
  std::string target;  ///< the name that the file will have, for messages
  std::string group;
  Index order = 0;
};

/// The processes that write one file together. All make the same calls in the same order.
class Writers {
 public:
  virtual ~Writers() = default;
  /// Runs the task in the first process alone. All get what it returns, or what it throws.
  virtual std::string lead(const std::function<std::string()>& task) const = 0;
  virtual void write_matrix(const MatrixPlace& place, const MatrixSource& source) const = 0;
};

/// This process alone.
const Writers& single_writer();

}  // namespace qibem
