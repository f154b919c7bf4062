// Local scores of a few queries against many targets, in 8 bits, with one gap piece.
//
// Each lane takes the next target as soon as it has finished one (Rognes, 2011), so no lane waits
// for the longest. A strip of rows gets its scores against every letter once, for all the queries.
// A query with scores by position looks them up cell by cell instead.
//
// Recurrence. That of lanes.cpp. Opening a gap stops at 0, which keeps every cell at 0 or above.
// No insertion directly follows a deletion, which shortens the wait from row to row. The two can
// change places at no cost, so every cell still has its true score.
// A target is padded to whole strips with letters that score 0, which set no record.
//
// No overflow. suits_bytes checks that a step fits. A lane's record, its best score so far, gives
// kOverflow if it comes within one pair of 127. Only after that can a cell wrap round, and records
// never fall.
//
// Tie rule. There is none to keep, as it gives only scores.
#include "kernels/interleave.hpp"
#include "kernels/lanes.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using T = std::int8_t;
using V = Vector<T>;
constexpr int kWidth = kLanes<T>;
// As many rows as the registers hold.
#if PAIRALIGN_VECTOR_BYTES == 64 || defined(__aarch64__)
constexpr int kRows = 8;
#else
constexpr int kRows = 4;
#endif
constexpr int kStrip = kPieceBytes;

// Intel's 512-bit units have one port for max and another for comparing, so this evens their load.
PAIRALIGN_INLINE V max_by_comparing(V a, V b) {
#if PAIRALIGN_VECTOR_BYTES == 64
  const __mmask64 greater = _mm512_cmpgt_epi8_mask((__m512i)a, (__m512i)b);
  return as_is((V)_mm512_mask_blend_epi8(greater, (__m512i)b, (__m512i)a));
#else
  return max(a, b);
#endif
}

struct Held {
  V best, deletion;
};

// The scores of kRows rows against the query's letter j: ready for each letter, or by position.
struct ByLetter {
  PAIRALIGN_INLINE V at(Code letter, Index, int r) const { return scores[letter][r]; }
  V scores[kLaneAlphabet][kRows];
};
struct ByPosition {
  PAIRALIGN_INLINE V at(Code, Index j, int r) const {
    return look_up(first + j * stride, load(letters[r]));
  }
  const T* first;
  Index stride;
  const T (*letters)[kWidth];
};

// Fills kRows rows, and gives the new records. `goes_on` is 0 in lanes that begin a target.
template <bool kBegins, class Pairs>
[[gnu::noinline]] V fill(const Pairs& pairs, Letters query, Held* __restrict row, V goes_on,
                         V opening, V extend, V record) {
  V left[kRows] = {}, insertion[kRows] = {}, corner{};
  for (Index j = 0; j < query.length; ++j) {
    const Code letter = query.codes[j];
    V diagonal = corner, deletion = row[j].deletion;
    corner = row[j].best;
    if (kBegins) deletion &= goes_on, corner &= goes_on;
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
      const V undeleted = as_is(max(plus(diagonal, pairs.at(letter, j, r)), insertion[r]));
      const V opened = less_or_zero(undeleted, opening);
      diagonal = left[r], left[r] = max(undeleted, deletion);
      insertion[r] = max_by_comparing(minus(insertion[r], extend), opened);
      deletion = max(minus(deletion, extend), opened);
      record = as_is(max(record, undeleted));
    }
    row[j] = {left[kRows - 1], deletion};
  }
  return record;
}

template <class Pairs>
PAIRALIGN_INLINE void fill_each(const Pairs& pairs, const LaneGrid& grid, bool begins, Held* row,
                                V* records, V goes_on, V opening, V extend) {
  for (Index q = 0; q < grid.query_count; ++q) {
    const Letters query = grid.queries[q].letters;
    records[q] = begins
                     ? fill<true>(pairs, query, row, goes_on, opening, extend, records[q] & goes_on)
                     : fill<false>(pairs, query, row, goes_on, opening, extend, records[q]);
    row += query.length;
  }
}

}  // namespace

void search_lanes(const ScaledScoring& scoring, const Options& options, const LaneGrid& grid,
                  LaneScratch& scratch, Progress& progress) {
  Index columns = 0;
  std::uint32_t used = 0;
  for (Index q = 0; q < grid.query_count; ++q) {
    const Letters query = grid.queries[q].letters;
    columns += query.length;
    for (Index j = 0; j < query.length; ++j) used |= 1u << query.codes[j];
  }
  T matrix[kLaneAlphabet][kLaneAlphabet + 1] = {};  // [query letter][target letter]
  for (Code q = 0; q < grid.alphabet; ++q) {
    for (Code t = 0; t < grid.alphabet; ++t) matrix[q][t] = static_cast<T>(scoring.pair(t, q));
  }
  scratch.rows.reserve(columns * sizeof(Held) + grid.query_count * kVectorBytes);
  Held* const rows = reinterpret_cast<Held*>(scratch.rows.data());
  V* const records = reinterpret_cast<V*>(rows + columns);
  std::memset(rows, 0, columns * sizeof(Held) + grid.query_count * kVectorBytes);
  const V opening = splat(static_cast<T>(scoring.gap_cost(1)));
  const V extend = splat(static_cast<T>(scoring.gaps[0].extend));

  const Placed *next = grid.targets, *current[kWidth] = {};
  Letters rest[kWidth];
  for (;;) {
    Letters pieces[kWidth];
    alignas(kVectorBytes) T goes_on[kWidth], letters[kStrip][kWidth];
    Index strip_letters = 0;
    for (int lane = 0; lane < kWidth; ++lane) {
      goes_on[lane] = rest[lane].length > 0 ? -1 : 0;
      if (!goes_on[lane]) {
        for (Index q = 0; current[lane] && q < grid.query_count; ++q) {
          const Score score = records[q][lane];
          grid.scores[current[lane]->place + grid.queries[q].place] =
              score > 127 - scoring.best_pair ? kOverflow
              : score < options.min_score     ? kRejected
                                              : score;
        }
        current[lane] = next == grid.targets + grid.target_count ? nullptr : next++;
        if (current[lane]) rest[lane] = current[lane]->letters;
      }
      pieces[lane] = {rest[lane].codes, std::min<Index>(rest[lane].length, kStrip)};
      rest[lane].codes += pieces[lane].length, rest[lane].length -= pieces[lane].length;
      strip_letters += pieces[lane].length;
    }
    if (strip_letters == 0) return;
    interleave(pieces, kWidth, kStrip, kLaneAlphabet, letters[0]);

    const V kept = load(goes_on);
    for (int top = 0; top < kStrip; top += kRows) {
      if (scoring.is_profile()) {
        // The scoring may hold the positions last first, but this kernel reverses no sequence.
        const auto& bytes = scoring.bytes_by_position;
        constexpr Index kStride = ScaledScoring::kPositionBytes;
        const T* first = &bytes[options.backwards ? bytes.size() - kStride : 0];
        const ByPosition pairs{first, options.backwards ? -kStride : kStride, letters + top};
        fill_each(pairs, grid, top == 0, rows, records, kept, opening, extend);
        continue;
      }
      ByLetter profile;
      for (std::uint32_t left = used; left; left &= left - 1) {
        const int letter = __builtin_ctz(left);
        PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) profile.scores[letter][r] =
            look_up(matrix[letter], load(letters[top + r]));
      }
      fill_each(profile, grid, top == 0, rows, records, kept, opening, extend);
    }
    progress.add_cells("8-bit search lanes", strip_letters * columns);
  }
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
