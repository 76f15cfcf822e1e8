// Blackman and Vigna's xoshiro256++. The standard's distributions differ between libraries, and a
// seed must give the same run everywhere.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace reknit {

class Random {
public:
  /// Each run has a stream of its own, so that it does not matter which thread makes it.
  Random(uint64_t seed, uint64_t run) {
    uint64_t counter = mixed(seed) ^ mixed(~run);
    for (uint64_t &word : state)
      word = mixed(counter += 0x9E3779B97F4A7C15);
  }

  uint64_t next() {
    uint64_t result = std::rotl(state[0] + state[3], 23) + state[0];
    uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = std::rotl(state[3], 45);
    return result;
  }

  uint64_t below(uint64_t count) {
    return count == 1 ? 0 : uint64_t(__uint128_t(next()) * count >> 64);
  }
  /// In [0, 1).
  double fraction() { return double(next() >> 11) * 0x1p-53; }
  double exponential() { return -std::log(1 - fraction()); }

private:
  static uint64_t mixed(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9;
    word = (word ^ (word >> 27)) * 0x94D049BB133111EB;
    return word ^ (word >> 31);
  }

  std::array<uint64_t, 4> state{};
};

} // namespace reknit
