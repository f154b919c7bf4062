// Tiles on the differences between neighbouring cells, which stay small at any length (Suzuki and
// Kasahara, 2018). For paths that start and end on the table's edges.
//
// Recurrence. Adding (i + j) * e to cell (i, j), where e is the cheapest gap extension, makes
// extending free and adds 2e to every pair. Measured from the cell diagonally before, let `above`
// and `left` be the two neighbours, and `deletion` and `insertion` the best gaps into this cell:
//
//     best       = max(pair, deletion, insertion)
//     above'     = best - left                             passed down
//     deletion'  = max(deletion, best - open) - left       passed down
//     left'      = best - above                            passed right
//     insertion' = max(insertion, best - open) - above     passed right
//
// A second piece also pays the rest of its extension. With linear gaps, deletion is `above` and
// insertion is `left`.
//
// No overflow. A gap leads from a cell to its neighbour, so above, left >= -open. Any path to a
// cell can be turned into a path to its neighbour at the cost of one pair and one gap, or two
// gaps where a band was widened, so above, left <= pair + 2 * open. `fits` checks the extremes.
// Both claims need the gaps along the first row and column to be no dearer than others.
//
// Tie rule. The traceback compares only values of one cell, and those share their origin.
#include "kernels/recorded.hpp"
#include "kernels/scorers.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

// The cost of a gap's first letter, once extension has been made free.
Score offset_opening(const ScaledScoring& scoring, int piece) {
  return scoring.gaps[piece].open + scoring.gaps[piece].extend - scoring.gaps[0].extend;
}

bool fits(const ScaledScoring& scoring, int bits) {
  const Score open = scoring.gaps[0].open, extend = scoring.gaps[0].extend;
  const Score highest = std::max(scoring.best_pair + 2 * extend, extend) + 2 * open;
  const Score lowest = -2 * open - std::max(open, offset_opening(scoring, 1)) - 1;
  return bits == 64 || std::max(highest, -lowest) < Score{1} << (bits - 1);
}

// A Rule for staggered.hpp. kPieces is 0 for linear gaps.
template <class Lane, int kPieces, template <class, int> class ScorerOf>
class Differences {
 public:
  using T = Lane;
  using Stored = T;
  using V = Vector<T>;
  // Linear gaps leave so little to do that four rows would not hide the wait for the next lane.
  static constexpr int kSlots = kPieces == 0 && kVectorBytes < 64 ? 8 : 4, kRowsPerSlot = 1;
  static constexpr int kDown = 1 + kPieces, kRight = 1 + kPieces;
  static constexpr int kGapsKept = kPieces ? kPieces : 1, kKept = 1 + 2 * kGapsKept;
  using Scorer = ScorerOf<T, kSlots>;

  struct Shared {
    // A pair worse than two gaps is never chosen, however much worse it is.
    Shared(const ScaledScoring& used, const Pair& pair)
        : scoring(used),
          extend(used.gaps[0].extend),
          scores(used, pair, 2 * extend, -2 * used.gaps[0].open - 1) {}
    const ScaledScoring& scoring;
    Score extend;
    typename Scorer::Shared scores;
  };

  explicit Differences(const Shared& shared) : scorer_(shared.scores), shared_(shared) {}

  void begin(const Code* target, int rows, const Score* left, T (*right)[kRight][kLanes<T>]) {
    scorer_.begin(target, rows);
    const Score extend = shared_.extend;
    each_row<T, kSlots>(rows, [=](int row, int slot, int lane) {
      right[slot][0][lane] = static_cast<T>(left[row + 1] - left[row] + extend);
    });
    for (int p = 0; p < kPieces; ++p) {
      const V first = splat(static_cast<T>(offset_opening(shared_.scoring, p)));
      for (int slot = 0; slot < kSlots; ++slot)
        store(right[slot][1 + p], minus(load(right[slot][0]), first));
    }
  }

  struct Registers : Scorer::Registers {
    PAIRALIGN_INLINE explicit Registers(Differences& rule) : Scorer::Registers(rule.scorer_) {
      const Gap* gaps = rule.shared_.scoring.gaps;
      open[0] = splat(static_cast<T>(gaps[0].open));
      open[1] = splat(static_cast<T>(gaps[1].open));
      surcharge = splat(static_cast<T>(gaps[1].extend - gaps[0].extend));
    }

    template <bool>
    PAIRALIGN_INLINE void cell(int slot, V* down, V* right, V* keep) {
      const V above = down[0], left = right[0];
      V best = this->pair(slot);
      // Deletions come last: they are what the row below is waiting for.
      PAIRALIGN_UNROLL for (int p = 0; p < kGapsKept; ++p) {
        keep[1 + kGapsKept + p] = right[kPieces ? 1 + p : 0];
        best = as_is(max(best, keep[1 + kGapsKept + p]));
      }
      const V undeleted = best;
      PAIRALIGN_UNROLL for (int p = 0; p < kGapsKept; ++p) {
        keep[1 + p] = down[kPieces ? 1 + p : 0];
        best = max(best, keep[1 + p]);
      }
      keep[0] = best;
      down[0] = as_is(minus(best, left));
      right[0] = minus(best, above);
      PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
        const V opened = minus(best, open[p]);
        // With one piece, opening a deletion straight after another never pays.
        const V begun = kPieces == 1 ? as_is(minus(undeleted, open[p])) : opened;
        down[1 + p] = as_is(minus(max(down[1 + p], begun), p ? plus(left, surcharge) : left));
        right[1 + p] = minus(max(right[1 + p], opened), p ? plus(above, surcharge) : above);
      }
    }

    V open[2], surcharge;
  };

  struct Cell : AffineCell<T, kGapsKept> {
    Cell(const Differences& rule, const T* values, unsigned)
        : AffineCell<T, kGapsKept>(rule.shared_.scoring, values) {}
    bool paired(Score pair) const {
      return this->kept(0) == pair + 2 * this->scoring().gaps[0].extend;
    }
  };

  Score summary(Summary what, const T* right, int) const {
    if (what == Summary::kLast) return *right - shared_.extend;
    const int plane = std::min(what == Summary::kInsertion ? 1 : 2, kPieces);
    return Score{right[plane * kLanes<T>]} - *right - shared_.extend;
  }

  static void encode(const Shared& shared, T* const* row, Index from, Index count,
                     const Score* best) {
    for (int k = 0; k < kDown; ++k) {
      const Score offset = shared.extend - (k ? offset_opening(shared.scoring, k - 1) : 0);
      T* plane = row[k] + from + 1;
      for (Index j = 0; j < count; ++j) plane[j] = static_cast<T>(best[j + 1] - best[j] + offset);
    }
  }

  static Score rise(const Shared& shared, const T* const* row, Index from, Index to) {
    return sum(row[0] + from + 1, to - from) - (to - from) * shared.extend;
  }

  static Score deletion(const Shared& shared, const T* const* row, Index column, int piece) {
    if constexpr (kPieces == 0) return -shared.extend;
    return Score{row[std::min(1 + piece, kPieces)][column]} - row[0][column] - shared.extend;
  }

 private:
  Scorer scorer_;
  const Shared& shared_;
};

template <class T, int kPieces>
std::unique_ptr<Tiler> with_scorer(const char* name, const ScaledScoring& scoring,
                                   const Pair& pair) {
  if (scoring.has_matrix())
    return make_tiler<Differences<T, kPieces, Profile>>(name, scoring, pair);
  return make_tiler<Differences<T, kPieces, Compare>>(name, scoring, pair);
}

template <class T>
std::unique_ptr<Tiler> with_gaps(const char* name, const ScaledScoring& scoring, const Pair& pair) {
  if (scoring.pieces == 2) return with_scorer<T, 2>(name, scoring, pair);
  return with_scorer<T, 1>(name, scoring, pair);
}

}  // namespace

// Scores that need 32 bits or more are rare, so only the most general form is built for them.
std::unique_ptr<Tiler> differences(const ScaledScoring& scoring, const Pair& pair, int bits) {
  if (!fits(scoring, bits)) return nullptr;
  switch (bits) {
    case 8:
      if (scoring.is_linear())
        return with_scorer<std::int8_t, 0>("8-bit linear tiles", scoring, pair);
      return with_gaps<std::int8_t>("8-bit tiles", scoring, pair);
    case 16:
      return with_gaps<std::int16_t>("16-bit tiles", scoring, pair);
    case 32:
      return make_tiler<Differences<std::int32_t, 2, Profile>>("32-bit tiles", scoring, pair);
    default:
      return make_tiler<Differences<std::int64_t, 2, Profile>>("64-bit tiles", scoring, pair);
  }
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
