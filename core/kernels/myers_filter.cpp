// Myers's bit vectors along a text, with another stretch of the text in each lane.
//
// Recurrence. D[i][j] is the fewest edits between j letters of the seed and a stretch ending at i:
//
//     D[i][0] = 0,  D[i][j] = min(D[i-1][j-1] + mismatch, D[i-1][j] + 1, D[i][j-1] + 1)
//
// An alignment within the limit uses at most length + limit letters of the text, so a lane that
// starts that much early misses none.
//
// No overflow. A lane holds the differences D[i][j] - D[i][j-1] as two bit vectors, and the last D
// as a number, which stays between 0 and PatternSeed::kLongest.
//
// Tie rule. No path is chosen here. sites/local_minima.cpp settles ties.
#include "kernels/myers_filter.hpp"

#include "kernels/interleave.hpp"
#include "kernels/myers.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

constexpr int kStretches = kVectorBytes;

// Looks up a seed's bit vectors. A row's entry for class c has the bytes c and c + 8, which are
// the places of a 16-bit word's halves in a byte shuffle. Its low bits also index 32-bit words.
template <class Word>
class Matches {
  using V = Vector<Word>;

 public:
  PAIRALIGN_INLINE void set(const std::uint32_t* matches) {
    for (int k = 0; k < kLetterClasses; ++k)
      words_[k] = static_cast<Word>(matches[k] >> (32 - 8 * sizeof(Word)));
    if constexpr (sizeof(Word) == 2) {
      std::uint8_t bytes[kVectorBytes];
      for (int k = 0; k < kVectorBytes; ++k) bytes[k] = words_[k % 8] >> (k & 8) & 0xFF;
      table_ = (V)load(bytes);
    } else {
      Word words[kLanes<Word>];
      for (int k = 0; k < kLanes<Word>; ++k) words[k] = words_[k % 8];
      table_ = load(words);
    }
  }

  PAIRALIGN_INLINE V of(V entries) const {
#if PAIRALIGN_VECTOR_BYTES == 64
    if constexpr (sizeof(Word) == 2)
      return (V)_mm512_shuffle_epi8((__m512i)table_, (__m512i)entries);
    return (V)_mm512_maskz_permutexvar_epi32(0xFFFF, (__m512i)entries, (__m512i)table_);
#elif PAIRALIGN_VECTOR_BYTES == 32
    if constexpr (sizeof(Word) == 2)
      return (V)_mm256_shuffle_epi8((__m256i)table_, (__m256i)entries);
    return (V)_mm256_permutevar8x32_epi32((__m256i)table_, (__m256i)entries);
#else
#if defined(__aarch64__)
    if constexpr (sizeof(Word) == 2) return (V)vqtbl1q_u8((uint8x16_t)table_, (uint8x16_t)entries);
#endif
    V found{};
    PAIRALIGN_UNROLL
    for (int k = 0; k < kLanes<Word>; ++k) found[k] = words_[entries[k] % kLetterClasses];
    return found;
#endif
  }

 private:
  Word words_[kLetterClasses];
  V table_;
};

template <class Word, int kMostWords>
class Column {
  using V = Vector<Word>;
  using Signed = std::make_signed_t<Word>;

 public:
  PAIRALIGN_INLINE explicit Column(const PatternSeed& seed)
      : distance_(splat(static_cast<Word>(seed.length))),
        over_(splat(static_cast<Signed>(seed.limit + 1))),
        least_(over_) {
    words_[0].pv <<= -seed.length & (8 * sizeof(Word) - 1);
  }

  PAIRALIGN_INLINE void advance(const Matches<Word>* tables, int words, V entries) {
    MyersStep<V> step = words_[0].advance(tables[0].of(entries), {splat<Word>(1), V{}});
    for (int w = 1; kMostWords > 1 && w < words; ++w)
      step = words_[w].advance(tables[w].of(entries), step.carry());
    distance_ = (Vector<Signed>)step.not_ph < 0 ? distance_ : distance_ + 1;
    distance_ -= top_bit(step.mh);
    least_ = min(least_, (Vector<Signed>)distance_);
  }

  // The lanes that have been within the limit since the last call.
  PAIRALIGN_INLINE std::uint64_t take_hits() {
    const std::uint64_t misses = equal_bits(least_, over_);
    least_ = over_;
    return misses ^ ((std::uint64_t{1} << kLanes<Word>)-1);
  }

 private:
  MyersColumn<V> words_[kMostWords];
  V distance_;
  Vector<Signed> over_, least_;
};

// Two columns advance together, as each step of one waits for the step before. In 16 bits they
// take the two vectors of a row. In 32 they take the even and odd entries of the one at `first`.
template <class Word, int kMostWords>
Index* scan(Stretches text, const PatternSeed& seed, int first, Index* hits) {
  constexpr bool kNarrow = sizeof(Word) == 2;
  constexpr int kApart = kNarrow ? 1 : 2, kSecond = kNarrow ? kStretches / 2 : 1;
  const int words = kMostWords == 1 ? 1 : seed.words();
  Matches<Word> tables[kMostWords];
  for (int w = 0; w < words; ++w) tables[w].set(seed.matches[w]);
  Column<Word, kMostWords> one(seed), other(seed);
  const Index early = (seed.length + seed.limit + Stretches::kHit - 1) & -Stretches::kHit;
  for (Index at = -early; at < text.length; at += Stretches::kHit) {
    const std::int16_t* row = text.rows + (text.warm_up + at) * kStretches + first;
    for (int step = 0; step < Stretches::kHit; ++step, row += kStretches) {
      const auto entries = (Vector<Word>)load(row);
      one.advance(tables, words, entries);
      if constexpr (kNarrow) {
        other.advance(tables, words, (Vector<Word>)load(row + kSecond));
      } else {
        other.advance(tables, words, entries >> 16);
      }
    }
    std::uint64_t lanes = one.take_hits() | other.take_hits() << 32;
    for (; lanes && at >= 0; lanes &= lanes - 1) {
      const int bit = __builtin_ctzll(lanes);
      *hits++ = (first + bit % 32 * kApart + bit / 32 * kSecond) * text.length + at;
    }
  }
  return hits;
}

using Bytes = Vector<Code>;

}  // namespace

// Transposes 16 by 16 bytes, and then makes each byte an entry.
void spread_text(const Code* codes, Stretches text) {
  auto* out = reinterpret_cast<Code*>(text.rows);
  for (Index at = -text.warm_up; at < text.length; at += Stretches::kRound) {
    Bytes rows[16];
    PAIRALIGN_UNROLL for (int k = 0; k < 16; ++k) {
      const Index stretch = k % 8 + k / 8 * (kStretches / 2);
      rows[k] =
          load_pieces([&](int piece) { return codes + (stretch + 8 * piece) * text.length + at; });
    }
    transpose_pieces(rows);
    PAIRALIGN_UNROLL for (int k = 0; k < 16; ++k, out += 2 * kVectorBytes) {
      const Bytes classes = rows[k] & (kLetterClasses - 1);
      store(out, zip<false>(classes, classes | 8));
      store(out + kVectorBytes, zip<true>(classes, classes | 8));
    }
  }
}

Index myers_filter(Stretches text, const PatternSeed& seed, Index* hits) {
  if (seed.length <= 16) return scan<std::uint16_t, 1>(text, seed, 0, hits) - hits;
  const auto wide =
      seed.length <= 32 ? scan<std::uint32_t, 1> : scan<std::uint32_t, PatternSeed::kMostWords>;
  Index* end = hits;
  for (int first = 0; first < kStretches; first += kStretches / 2)
    end = wide(text, seed, first, end);
  return end - hits;
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
