// Tiles on whole scores, which a start or an end at any cell needs. `lowest` is the score of a
// fresh start: 0 in local mode.
//
// Recurrence, for each gap piece:
//
//     best       = max(lowest, diagonal + pair, deletion, insertion)
//     deletion'  = max(deletion - extend, best - open - extend)      passed down
//     insertion' = max(insertion - extend, best - open - extend)     passed right
//
// No overflow. Nothing falls below lowest - 2 * largest_step. A score climbs by at most best_pair a
// cell, so before any can wrap round, some row's record (its best score so far) passes
// Tiler::ceiling, and the caller starts again with wider cells.
//
// Tie rule. Each row keeps its own record, which gives the first row with the best score; the
// caller then finds the first column. The traceback reads the scores themselves.
#include "kernels/recorded.hpp"
#include "kernels/scorers.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

Score first_letter(const ScaledScoring& scoring, int piece) {
  return scoring.gaps[piece].open + scoring.gaps[piece].extend;
}

// A Rule for staggered.hpp.
template <class Lane, int kPieces, template <class, int> class ScorerOf>
class Local {
 public:
  using T = Lane;
  using Stored = T;
  using V = Vector<T>;
  static constexpr int kSlots = 4, kRowsPerSlot = 1;
  static constexpr int kDown = 1 + kPieces;      // best, deletions
  static constexpr int kRight = 2 + kPieces;     // the next diagonal, insertions, the row's record
  static constexpr int kKept = 2 + 2 * kPieces;  // as AffineCell has them, then the diagonal
  using Scorer = ScorerOf<T, kSlots>;

  struct Shared {
    Shared(const ScaledScoring& used, const Pair& pair, Score fresh_start)
        : scoring(used), lowest(static_cast<T>(fresh_start)), scores(used, pair, 0, kRejected) {}
    const ScaledScoring& scoring;
    T lowest;
    typename Scorer::Shared scores;
  };

  explicit Local(const Shared& shared)
      : scorer_(shared.scores), scoring_(shared.scoring), lowest_(shared.lowest) {}

  void begin(const Code* target, int rows, const Score* left, T (*right)[kRight][kLanes<T>]) {
    scorer_.begin(target, rows);
    for (int row = 0; row < rows; ++row) {
      const Place<T, kSlots> at(row);
      right[at.slot][0][at.lane] = static_cast<T>(left[row]);
      for (int p = 0; p < kPieces; ++p) {
        right[at.slot][1 + p][at.lane] = static_cast<T>(left[row + 1] - first_letter(scoring_, p));
      }
    }
  }

  struct Registers : Scorer::Registers {
    PAIRALIGN_INLINE explicit Registers(Local& rule)
        : Scorer::Registers(rule.scorer_), lowest(splat(rule.lowest_)) {
      PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
        first[p] = splat(static_cast<T>(first_letter(rule.scoring_, p)));
        extend[p] = splat(static_cast<T>(rule.scoring_.gaps[p].extend));
      }
    }

    template <bool>
    PAIRALIGN_INLINE void cell(int slot, V* down, V* right, V* keep) {
      keep[kKept - 1] = right[0];
      V best = max(plus(right[0], this->pair(slot)), lowest), undeleted;
      PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
        keep[1 + p] = down[1 + p];
        keep[1 + kPieces + p] = right[1 + p];
        best = max(undeleted = as_is(max(best, right[1 + p])), down[1 + p]);
      }
      right[0] = down[0];
      keep[0] = down[0] = best;
      right[kRight - 1] = max(right[kRight - 1], best);
      PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
        const V opened = minus(best, first[p]);
        // With one piece, opening a deletion straight after another never pays.
        const V begun = kPieces == 1 ? as_is(minus(undeleted, first[p])) : opened;
        down[1 + p] = max(minus(down[1 + p], extend[p]), begun);
        right[1 + p] = max(minus(right[1 + p], extend[p]), opened);
      }
    }

    V lowest, first[kPieces], extend[kPieces];
  };

  struct Cell : AffineCell<T, kPieces> {
    Cell(const Local& rule, const T* values, unsigned)
        : AffineCell<T, kPieces>(rule.scoring_, values) {}
    bool paired(Score pair) const { return this->kept(0) == this->kept(kKept - 1) + pair; }
  };

  // A record starts from 0, which the first cell of every table has.
  Score summary(Summary what, const T* right, int) const {
    const int plane =
        what == Summary::kRecord ? kRight - 1 : std::min(static_cast<int>(what), kPieces);
    return right[plane * kLanes<T>];
  }

  static void encode(const Shared& shared, T* const* row, Index from, Index count,
                     const Score* best) {
    row[0][from] = static_cast<T>(best[0]);
    for (int k = 0; k < kDown; ++k) {
      const Score cost = k ? first_letter(shared.scoring, k - 1) : 0;
      for (Index j = 1; j <= count; ++j) row[k][from + j] = static_cast<T>(best[j] - cost);
    }
  }

  static Score rise(const Shared&, const T* const* row, Index from, Index to) {
    return Score{row[0][to]} - row[0][from];
  }

  static Score deletion(const Shared&, const T* const* row, Index column, int piece) {
    return Score{row[std::min(1 + piece, kPieces)][column]} - row[0][column];
  }

 private:
  Scorer scorer_;
  const ScaledScoring& scoring_;
  T lowest_;
};

template <class T>
std::unique_ptr<Tiler> with_gaps(const char* name, const ScaledScoring& scoring, const Pair& pair,
                                 Score lowest) {
  if (scoring.pieces == 2) return make_tiler<Local<T, 2, Profile>>(name, scoring, pair, lowest);
  if (scoring.has_matrix()) return make_tiler<Local<T, 1, Profile>>(name, scoring, pair, lowest);
  return make_tiler<Local<T, 1, Compare>>(name, scoring, pair, lowest);
}

}  // namespace

std::unique_ptr<Tiler> local(const ScaledScoring& scoring, const Pair& pair, int bits,
                             Score lowest) {
  const auto largest = static_cast<Score>((std::uint64_t{1} << (bits - 1)) - 1);
  if (bits == 8 || 2 * scoring.largest_step() - lowest > largest) return nullptr;
  auto tiler = bits == 16   ? with_gaps<std::int16_t>("16-bit local tiles", scoring, pair, lowest)
               : bits == 32 ? with_gaps<std::int32_t>("32-bit local tiles", scoring, pair, lowest)
                            : make_tiler<Local<std::int64_t, 2, Profile>>("64-bit local tiles",
                                                                          scoring, pair, lowest);
  tiler->lowest = lowest;
  tiler->ceiling = largest - std::max<Score>(scoring.best_pair, 0);
  return tiler;
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
