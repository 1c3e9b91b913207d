#include "drivers/qibem/ranks.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "io/hdf5/collective_matrix.hpp"
#include "io/text/scan.hpp"
#include "io/text/shell.hpp"

namespace qibem::cli {

bool is_distributed(std::string_view command) {
  return is_one_of(command, "solve assemble converge capacitance");
}

Ranks::Ranks(Context& context)
    : context_(context),
      launch_(detect_launch([](const char* name) { return std::getenv(name); }, mpi_library())) {
  if (launch_.kind == Launch::Kind::one_rank) {
    const CoreSet own = own_cores();
    placement_ = place(own, {&own, 1});
  }
  if (launch_.kind != Launch::Kind::ranks) return;
  world_ = start_mpi();
  placement_ = world_->placement();
  if (world_->rank() != 0) context.console.be_silent();
  // Every rank repeats the work outside the matrix, and equal threads make it round alike.
  const int threads = std::min(placement_->threads(), context.default_threads);
  context.default_threads = static_cast<int>(world_->minimum(threads));
}

bool Ranks::take_part(std::span<const std::string> words, std::string_view command) {
  if (!is_distributed(command)) {
    placement_.reset();
    launch_.warning.clear();
    return !world_ || world_->rank() == 0;
  }
  if (world_ && world_->size() > 1) {
    world_->agree("the command line", std::hash<std::string>()(shell_line(words.subspan(1))));
    context_.resources.dense = world_->dense_backend();
    context_.writers = this;
  }
  return true;
}

void Ranks::warn_of_waste(int threads) const {
  const std::string warning =
      placement_ ? placement_warning(*placement_, threads) : launch_.warning;
  if (launch_.index == 0 && !warning.empty()) context_.console.warn(warning);
}

void Ranks::finish() const {
  if (world_) world_->agree("the end of the run");
}

int Ranks::fail(int status, std::string_view message) const {
  if (!world_) {
    context_.console.error(message);
    return status;
  }
  world_->fail(status, [&] {
    if (world_->rank() == 0) return context_.console.error(message);
    Console().error(fmt::format("on rank {}: {}", world_->rank(), message));
  });
  return status;
}

std::string Ranks::lead(const std::function<std::string()>& task) const {
  return world_->lead(task);
}

void Ranks::write_matrix(const MatrixPlace& place, const MatrixSource& source) const {
  world_->agree("writing the matrix", place.order);
  write_matrix_collectively(world_->handle(), place, source);
}

}  // namespace qibem::cli
