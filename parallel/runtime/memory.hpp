#pragma once

#include <string>

#include "core/base/bytes.hpp"
#include "core/base/index.hpp"

namespace qibem {

/// The bytes that this process can still take: the least of the machine's available memory and
/// what its cgroup and its address-space limit leave.
double available_memory();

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
