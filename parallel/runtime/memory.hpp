#pragma once

#include <span>
#include <string>

#include "core/base/bytes.hpp"
#include "core/base/index.hpp"

namespace qibem {

/// The bytes that this process can still map under `ulimit -v` and `ulimit -d`, or infinity. It
/// uses no heap, so it may be called before the libraries start.
double address_space_left();

/// The bytes that this process can still take: the least of the machine's available memory and
/// what its cgroups and its address space leave. The first two are shared with the other processes
/// on the node that will take as much, whose own_cgroups() are given.
double available_memory(std::span<const std::string> others = {});

/// For a message: how to get more, if the address space is what leaves only so much. Else empty.
std::string address_space_remedy(double available);

/// Doubles in fresh memory, on huge pages where the kernel grants them. Nothing is touched until
/// it is written, so each page lands with the thread that fills it.
class HugeBuffer {
 public:
  explicit HugeBuffer(Index count);
  HugeBuffer(const HugeBuffer&) = delete;
  HugeBuffer& operator=(const HugeBuffer&) = delete;
  ~HugeBuffer();

  [[nodiscard]] double* data() const { return data_; }

 private:
  void* mapping_ = nullptr;
  std::size_t bytes_ = 0;
  double* data_ = nullptr;
};

}  // namespace qibem
