// Whether a string has only bytes of some set, for checks of names, letters and qualities.
#pragma once

#include "model/types.hpp"

namespace pairalign {

// A set of ASCII bytes. Byte b is a member if bit b / 16 of rows[b % 16] is set.
struct AsciiSet {
  std::int8_t rows[32] = {};
  void add(int byte) {
    rows[byte % 16] = static_cast<std::int8_t>(rows[byte % 16] | 1 << byte / 16);
  }
};

// The bytes up to `end` may be read. False may also mean that there was no quick way to tell.
using AllMembers = bool(Letters text, const Code* end, const AsciiSet& set);

}  // namespace pairalign
