#pragma once

// What changes when mpirun or srun has started the program.

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "drivers/qibem/context.hpp"
#include "parallel/distributed/launch.hpp"

namespace qibem::cli {

/// Starts MPI if this process is one of several ranks, and points the context at them: rank 0
/// alone prints, ScaLAPACK holds the matrix and all write one file.
class Ranks : private Writers {
 public:
  explicit Ranks(Context& context);

  /// Readies the context for a command. False on the ranks that leave it to rank 0.
  [[nodiscard]] bool take_part(std::span<const std::string> words, std::string_view command);
  /// Warns of pinned threads, oversubscribed cores and copies that MPI does not connect.
  void warn_of_waste(int threads) const;
  /// Waits until every rank has succeeded.
  void finish() const;
  /// Prints the message once, however many ranks have failed, and ends any that have not. Returns
  /// the status.
  [[nodiscard]] int fail(int status, std::string_view message) const;

 private:
  std::string lead(const std::function<std::string()>& task) const override;
  void write_matrix(const MatrixPlace& place, const MatrixSource& source) const override;

  Context& context_;
  Launch launch_;
  std::unique_ptr<Communicator> world_;
  std::optional<Placement> placement_;
};

/// Whether ranks share the work of a command.
bool is_distributed(std::string_view command);

}  // namespace qibem::cli
