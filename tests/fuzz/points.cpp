#include "tests/fuzz/check.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return qibem::fuzz::check_drawing(qibem::fuzz::bytes_of(data, size), "input.dat");
}
