#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace qibem::hdf5 {

/// The sum that HDF5's Fletcher32 filter appends to a chunk, for an even number of bytes. HDF5
/// does not export its own, which also runs under the library's lock.
std::uint32_t fletcher32(std::span<const std::byte> bytes);

/// A hash against accidents, which continues from `seed`. It tells a block that a disk has lost
/// and returns as zeros from a block of true zeros; Fletcher32 passes both.
std::uint64_t digest(std::span<const std::byte> bytes, std::uint64_t seed = 0);

}  // namespace qibem::hdf5
