// Myers's step for unit costs (Myers, 1999), which every bit-vector kernel takes.
//
// Neighbouring cells differ by -1, 0 or +1. A word has a bit for each row of a column: in Pv if the
// cell costs one more than the cell above, and in Mv if one less. Ph and Mh say the same of the
// cell to the left, and Eq tells where the letters match. From one column to the next,
//
//     X   = Eq | Mv
//     D0  = (((X & Pv) + Pv) ^ Pv) | X        the cell equals its diagonal (Hyyrö, 2001)
//     Ph  = Mv | ~(D0 | Pv)                   Mh  = Pv & D0
//     Pv' = Mh << 1 | ~(X | Ph << 1)          Mv' = X & Ph << 1
//
// The step keeps the complement of Ph and does without D0, which shortens the chain that the next
// column waits for.
//
// No overflow: there are only bits.
//
// Tie rule. A pair explains a cell if its letters match or it is not in D0; a deletion if it is in
// Pv'; an insertion if it is in Ph.
#pragma once

#include "kernels/vectors.hpp"
#include "model/types.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

// A Word is an unsigned integer, or a vector of them with a table of its own in each lane.
template <class Word>
PAIRALIGN_INLINE Word top_bit(Word word) {
  if constexpr (std::is_integral_v<Word>) {
    return word >> (8 * sizeof word - 1);
  } else {
    return word >> (8 * sizeof word[0] - 1);
  }
}

// The horizontal difference in the row above a word, as 0 or 1 each. Zeros are a gap's.
template <class Word>
struct MyersCarry {
  Word not_ph{}, mh{};
};

// What a step leaves for the word below it, and for the traceback.
template <class Word>
struct MyersStep {
  Word not_ph, mh, d0;
  PAIRALIGN_INLINE MyersCarry<Word> carry() const { return {top_bit(not_ph), top_bit(mh)}; }
};

// The default column is a gap.
template <class Word>
struct MyersColumn {
  Word pv = ~Word{}, mv{};

  PAIRALIGN_INLINE MyersStep<Word> advance(Word eq, MyersCarry<Word> above) {
    const Word entering = eq | above.mh, x = as_is(entering | mv);
    const Word both = as_is(entering & pv), sum = both + pv;
    const Word not_ph = as_is((sum | as_is(x | pv)) & ~mv), mh = as_is((pv & ~sum) | both);
    const Word not_ph_above = as_is((not_ph + not_ph) | above.not_ph);
    const Word mh_above = as_is((mh + mh) | above.mh);
    pv = mh_above | (not_ph_above & ~x), mv = x & ~not_ph_above;
    return {not_ph, mh, x | mh_above};
  }
};

// How much the cost goes up over the rows of a column that are set in `rows`.
PAIRALIGN_INLINE Index rise_over(MyersColumn<std::uint64_t> column, std::uint64_t rows) {
  return __builtin_popcountll(column.pv & rows) - __builtin_popcountll(column.mv & rows);
}

// Which of the next 64 codes equal `wanted` in the bits of `mask`.
PAIRALIGN_INLINE std::uint64_t places_of(Code wanted, const Code* codes, Code mask = 0xFF) {
  std::uint64_t places = 0;
  PAIRALIGN_UNROLL for (int k = 0; k < 64; k += kVectorBytes) {
    places |= equal_bits(load(codes + k) & mask, splat(wanted)) << k;
  }
  return places;
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
