// Unit costs for a short sequence, held in one to four machine words, with almost nothing to set
// up. Each letter of the other sequence gives a line of the table.
//
// Recurrence. That of bit_vectors.cpp, with "row" read as a place in the words and "column" as a
// line. It keeps `stays`, the complement of `grows`, which shortens the chain from line to line.
//
// No overflow: there are only bits.
//
// Tie rule. As for bit vectors. The end is the first best cell by row and then column.
#include "kernels/words.hpp"

#include "kernels/vectors.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Word = std::uint64_t;

// The bits of word `number` for the places before `count`.
Word places_before(Index count, int number) {
  const Index own = count - number * kLettersPerWord;
  return own <= 0 ? 0 : own >= kLettersPerWord ? ~Word{0} : (Word{1} << own) - 1;
}

// Which of the next 64 letters equal `letter`.
PAIRALIGN_INLINE Word places_of(Code letter, const Code* letters) {
  Word places = 0;
  PAIRALIGN_UNROLL for (int k = 0; k < kLettersPerWord; k += kVectorBytes) {
    places |= equal_bits(load(letters + k), splat(letter)) << k;
  }
  return places;
}

// Keeps the compiler from merging the operations before and after into a longer chain.
Word kept_apart(Word word) {
  asm("" : "+r"(word));
  return word;
}

struct Recorded {
  Word level, rises, stays;
};
static_assert(sizeof(Recorded) == kBytesPerRecordedWord);

// For each letter of the other sequence, where the held one has it.
template <int kWords>
struct Places {
  PAIRALIGN_INLINE Places(Letters held, Letters other, int alphabet) {
    const bool each_code = alphabet <= other.length;
    for (Index k = 0; k < (each_code ? alphabet : other.length); ++k) {
      const Code letter = each_code ? static_cast<Code>(k) : other.codes[k];
      PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
        of[letter][w] = places_of(letter, held.codes + w * kLettersPerWord);
      }
    }
  }
  Word of[kNoCode][kWords];
};

template <int kWords>
class Line {
 public:
  // The first `free` letters in the words may hang over at no cost.
  PAIRALIGN_INLINE explicit Line(Index free) {
    PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) rises[w] = ~places_before(free, w),
                                                      falls[w] = 0;
  }

  // Moves on a line, whose edge costs one more unless `is_free`.
  PAIRALIGN_INLINE void advance(const Word* places, bool is_free, Recorded* recorded) {
    Word stayed_above = is_free, shrank_above = 0;
    PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
      const Word seeds = places[w] | shrank_above, carried = seeds & rises[w];
      const Word sum = carried + rises[w], even = places[w] | falls[w];
      stays = (sum | kept_apart(rises[w] | seeds)) & ~falls[w];
      shrinks = (rises[w] & ~sum) | carried;
      const Word level = (sum ^ rises[w]) | seeds | falls[w];
      const Word stayed = 2 * stays + stayed_above, shrank = 2 * shrinks + shrank_above;
      rises[w] = shrank | (stayed & ~even);
      falls[w] = even & ~stayed;
      stayed_above = stays >> 63, shrank_above = shrinks >> 63;
      recorded[w] = {level, rises[w], stays};
    }
  }

  // The cost at a place, less that at the edge.
  PAIRALIGN_INLINE Index rise_to(Index place) const {
    Index rise = 0;
    PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
      const Word before = places_before(place, w);
      rise += __builtin_popcountll(rises[w] & before) - __builtin_popcountll(falls[w] & before);
    }
    return rise;
  }

  Word rises[kWords], falls[kWords];
  Word stays = 0, shrinks = 0;  // Of the last word.
};

template <int kWords>
Index distance(Letters held, Letters other, int alphabet) {
  const Places<kWords> places(held, other, alphabet);
  Line<kWords> line(0);
  Recorded ignored[kWords];
  for (Index k = 0; k < other.length; ++k) line.advance(places.of[other.codes[k]], false, ignored);
  return other.length + line.rise_to(held.length);
}

// Equal letters at either end never change a global distance, and may save whole words.
Index distance(const Pair& pair) {
  const Index shorter = std::min(pair.rows, pair.columns);
  const Index start = matching(pair.target, pair.query);
  const Index end = std::min(matching_backwards(pair.target + pair.rows, pair.query + pair.columns),
                             shorter - start);
  Letters held{pair.target + start, pair.rows - start - end};
  Letters other{pair.query + start, pair.columns - start - end};
  if (start + end == shorter) return held.length + other.length;
  if (!words_hold_target(held.length, other.length)) std::swap(held, other);
  constexpr Index (*kBySize[])(Letters, Letters, int) = {distance<1>, distance<2>, distance<3>,
                                                         distance<4>};
  return kBySize[words_for(held.length) - 1](held, other, pair.alphabet);
}

// The table with the held sequence as its target. Scores are negated costs.
struct Table {
  Letters held, other;
  Overhangs free;
  Recorded* recorded;
  Index stride;  // From one line's record to the next.
  End in_last_line{}, at_last_place{};
};

template <int kWords>
void fill(Table& table, int alphabet) {
  const Letters held = table.held, other = table.other;
  const Overhangs free = table.free;
  const Index stride = table.stride;
  const Places<kWords> places(held, other, alphabet);
  Line<kWords> line(free.target_start);
  const int last_bit = (held.length - 1) % kLettersPerWord;
  Score score = free.target_start - held.length;
  End end;
  Recorded* recorded = table.recorded;
  for (Index k = 0; k < other.length; ++k, recorded += stride) {
    if (k >= other.length - free.query_end) end.offer(score, held.length, k);
    line.advance(places.of[other.codes[k]], k < free.query_start, recorded);
    score += Score(line.stays >> last_bit & 1) + Score(line.shrinks >> last_bit & 1) - 1;
  }
  table.at_last_place = end;
  for (Index place = held.length - free.target_end; place <= held.length; ++place)
    table.in_last_line.offer(free.query_start - other.length - line.rise_to(place), place,
                             other.length);
}

struct Cells {
  struct Cell {
    bool paired(Score pair) const { return pair == 0 || !(words.level >> bit & 1); }
    unsigned deleted() const { return (by_target ? words.rises : ~words.stays) >> bit & 1; }
    unsigned inserted() const { return (by_target ? ~words.stays : words.rises) >> bit & 1; }
    unsigned opens_down() const { return 1; }
    unsigned opens_right() const { return 1; }
    const Recorded& words;
    unsigned bit;
    bool by_target;
  };
  Cell at(Index i, Index j) const {
    const auto place = static_cast<unsigned>((by_target ? i : j) - 1);
    return {recorded[((by_target ? j : i) - 1) * stride + place / 64], place % 64, by_target};
  }
  const Recorded* recorded;
  Index stride;
  bool by_target;
};

[[gnu::noinline]] Path with_ends(const ScaledScoring& scoring, const Options& options,
                                 const Pair& pair, bool trace) {
  const bool by_target = words_hold_target(pair.rows, pair.columns);
  const Letters target{pair.target, pair.rows}, query{pair.query, pair.columns};
  const Letters held = by_target ? target : query, other = by_target ? query : target;
  const Index words = words_for(held.length);
  const SmallBuffer<Recorded, 1024> recorded(trace ? other.length * words : words);
  Table table{held, other, by_target ? pair.free : pair.free.transposed(), recorded.data(),
              trace ? words : 0};
  constexpr void (*kBySize[])(Table&, int) = {fill<1>, fill<2>, fill<3>, fill<4>};
  kBySize[words - 1](table, pair.alphabet);

  End end = table.in_last_line, rival = table.at_last_place;
  if (!by_target) std::swap(end.i, end.j), std::swap(rival.i, rival.j);
  if (rival.score > end.score ||
      (rival.score == end.score && std::pair(rival.i, rival.j) < std::pair(end.i, end.j)))
    end = rival;
  end.score *= -scoring.mismatch;
  if (end.score < options.min_score) return {};
  if (!trace) return {end.score, {}};
  Traceback traceback(scoring, options, pair, end);
  traceback.skip_matches();
  traceback.through(Cells{recorded.data(), words, by_target}, 0, 0);
  return traceback.finish();
}

}  // namespace

Path words(const ScaledScoring& scoring, const Options& options, const Pair& pair, bool trace,
           Progress& progress) {
  progress.add_cells("words", pair.rows * pair.columns);
  if (trace || !pair.free.none()) return with_ends(scoring, options, pair, trace);
  const Score score = distance(pair) * scoring.mismatch;
  return {score < options.min_score ? kRejected : score, {}};
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
