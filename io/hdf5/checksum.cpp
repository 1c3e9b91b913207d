#include "io/hdf5/checksum.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace qibem::hdf5 {
namespace {

std::uint16_t word_at(const std::byte* bytes, std::size_t i) {
  std::uint16_t word = 0;
  std::memcpy(&word, bytes + 2 * i, 2);
  return word;
}

}  // namespace

// Over n big-endian words, the halves are the sums of w_i and of (n - i) w_i modulo 65535, where a
// sum that is not zero gives 65535 in place of 0. Swapping a word's bytes multiplies it by 256, so
// native words serve. The sums run in independent lanes, which the compiler vectorises.
std::uint32_t fletcher32(std::span<const std::byte> bytes) {
  constexpr std::size_t lanes = 32;
  constexpr std::size_t longest_run = 256;  // keeps a lane's second sum within 32 bits
  constexpr std::uint64_t modulus = 65535;
  const std::size_t words = bytes.size() / 2;
  std::uint64_t plain = 0;
  std::uint64_t weighted = 0;
  std::size_t done = 0;
  while (const std::size_t steps = std::min(longest_run, (words - done) / lanes)) {
    std::array<std::uint32_t, lanes> first{};
    std::array<std::uint32_t, lanes> second{};
    for (std::size_t step = 0; step < steps; ++step, done += lanes) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        first[lane] += word_at(bytes.data(), done + lane);
        second[lane] += first[lane];
      }
    }
    weighted = weighted % modulus + steps * lanes * (plain % modulus);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      plain += first[lane];
      weighted += lanes * second[lane] - lane * first[lane];
    }
  }
  for (; done < words; ++done) {
    plain += word_at(bytes.data(), done);
    weighted += plain;
  }
  if (plain == 0) return 0;
  const auto half = [](std::uint64_t sum) {
    const std::uint64_t swap = std::endian::native == std::endian::little ? 256 : 1;
    return static_cast<std::uint32_t>((sum % modulus * swap + modulus - 1) % modulus + 1);
  };
  return half(weighted) << 16 | half(plain);
}

std::uint64_t digest(std::span<const std::byte> bytes, std::uint64_t seed) {
  std::uint64_t state = seed + bytes.size();
  const auto absorb = [&](std::size_t at, std::size_t count) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes.data() + at, count);
    state = std::rotl((state ^ word) * 0x9E3779B97F4A7C15, 29) + 1;
  };
  std::size_t at = 0;
  for (; at + 8 <= bytes.size(); at += 8) absorb(at, 8);
  if (at < bytes.size()) absorb(at, bytes.size() - at);
  return state;
}

}  // namespace qibem::hdf5
