// Runs as text.
#pragma once

#include <array>
#include <charconv>

#include "model/path.hpp"

namespace pairalign {

// The digits of the numbers below 1000, with their count in the last byte. Copying these has no
// branch to mispredict.
inline constexpr auto kDigits = [] {
  std::array<std::array<char, 4>, 1000> table{};
  for (int number = 0; number < 1000; ++number) {
    const int count = 1 + (number > 9) + (number > 99);
    for (int at = count, rest = number; at-- > 0; rest /= 10)
      table[number][at] = static_cast<char>('0' + rest % 10);
    table[number][3] = static_cast<char>(count);
  }
  return table;
}();

// Writes a run as text, which takes at most kMostRunText bytes, and returns its end.
constexpr Index kMostRunText = 11;
inline char* write_run(Run run, char* out) {
  if (length_of(run) < 1000) {
    const auto& digits = kDigits[length_of(run)];
    std::memcpy(out, digits.data(), 4);
    out += digits[3];
  } else {
    out = std::to_chars(out, out + kMostRunText, length_of(run)).ptr;
  }
  *out = operation_of(run);
  return out + 1;
}

inline char* write_cigar(const Run* first, const Run* last, char* out) {
  for (; first != last; ++first) out = write_run(*first, out);
  return out;
}

}  // namespace pairalign
