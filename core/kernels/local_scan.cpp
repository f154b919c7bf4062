// Local scores of one query along a long target, in 8 bits, with a stretch of it in each lane.
//
// Recurrence. Smith-Waterman's, as in search_lanes.cpp. Past the end of its stretch a lane allows
// no fresh start, so it follows only the alignments that are under way. Between unrelated sequences
// those fall to 0 within a few dozen rows, and the lanes need no fixed overlap.
//
// No overflow. A lane's record, its best score so far, reaches kHighScore before any cell can wrap
// round. Records never fall, and nothing else is read from such a lane.
//
// Tie rule. There is none to keep, as it gives only scores.
#include "kernels/local_scan.hpp"

#include "kernels/interleave.hpp"
#include "runtime/buffer.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using T = std::int8_t;
using V = Vector<T>;
constexpr int kWidth = kLanes<T>;
constexpr int kLetters = 32, kPadding = kLetters - 1;
// A tile's columns and scores stay in the level-1 cache.
constexpr int kTileRows = 32, kTileColumns = 128;
constexpr Index kMostFollowed = 512;  // Rows past the end of a stretch.

template <int kPieces>
class Scan {
  // As many rows as the registers hold.
  static constexpr int kRows = (kVectorBytes == 64 ? 8 : 4) / kPieces;

  // What passes down a column, or along a row.
  struct Edge {
    V best, gap[kPieces];
  };

 public:
  Scan(const ScaledScoring& scoring, int alphabet, Letters query)
      : scoring_(scoring), alphabet_(alphabet), query_(query), columns_(query.length) {
    std::memset(columns_.data(), 0, query.length * sizeof(Edge));
    for (Code q = 0; q < alphabet; ++q) {
      std::fill_n(matrix_[q], kLetters, -kHighScore);
      for (Code t = 0; t < alphabet; ++t) matrix_[q][t] = static_cast<T>(scoring.pair(t, q));
    }
  }

  void run(ScanLane* lanes, int count, Progress& progress) {
    Index longest = 0, top = 0;
    for (int lane = 0; lane < count; ++lane) longest = std::max(longest, lanes[lane].own.length);
    const V top_score = splat<T>(kHighScore);
    std::uint64_t high = 0, going = ~high;  // A bit for each lane.
    while ((going & ~high) && 4 * __builtin_popcountll(high) <= 3 * count &&
           top < longest + kMostFollowed) {
      load_scores(lanes, count, top);
      top < longest ? fill<true>() : fill<false>();
      progress.add_cells("8-bit scan", kTileRows * count * query_.length);
      high = equal_bits(max(record_, top_score), record_);
      if ((top += kTileRows) >= longest) going = alive();
    }
    for (int lane = 0; lane < count; ++lane) {
      lanes[lane].best = std::min<Score>(record_[lane], kHighScore), lanes[lane].rows = top;
      lanes[lane].is_open = (high | going) >> lane & 1;
    }
  }

 private:
  void load_scores(const ScanLane* lanes, int count, Index top) {
    Letters pieces[kWidth];
    for (int lane = 0; lane < count; ++lane) {
      const Index left = lanes[lane].own.length + lanes[lane].following - top;
      if (left <= 0) continue;
      pieces[lane] = {lanes[lane].own.codes + top, std::min<Index>(left, kTileRows)};
      fetch_early(pieces[lane].codes + std::min<Index>(left, 3 * kTileRows));
    }
    alignas(kVectorBytes) T letters[kTileRows][kWidth];
    interleave(pieces, count, kTileRows, kPadding, letters[0]);
    for (int letter = 0; letter < alphabet_; ++letter) {
      for (int row = 0; row < kTileRows; ++row)
        scores_[letter][row] = look_up(matrix_[letter], load(letters[row]));
    }
  }

  template <bool kStarts>
  void fill() {
    Edge rows[kTileRows] = {};
    V corners[kTileRows / kRows] = {};
    for (Index from = 0; from < query_.length; from += kTileColumns) {
      const Index to = std::min<Index>(from + kTileColumns, query_.length);
      for (int top = 0; top < kTileRows; top += kRows)
        fill_strip<kStarts>(top, from, to, rows + top, corners[top / kRows]);
    }
  }

  // The lanes that have a score above 0 in the last row.
  std::uint64_t alive() const {
    V any{};
    for (Index j = 0; j < query_.length; ++j) any |= columns_[j].best;
    return equal_bits((V)(any != 0), splat<T>(-1));
  }

  template <bool kStarts>
  [[gnu::noinline]] void fill_strip(int top, Index from, Index to, Edge* rows, V& kept_corner) {
    V opening[kPieces], extend[kPieces], record = record_, corner = kept_corner;
    PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
      opening[p] = splat(static_cast<T>(scoring_.gaps[p].open + scoring_.gaps[p].extend));
      extend[p] = splat(static_cast<T>(scoring_.gaps[p].extend));
    }
    Edge left[kRows];
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) left[r] = rows[r];
    Edge* const __restrict columns = columns_.data();
    const Code* const query = query_.codes;
    for (Index j = from; j < to; ++j) {
      const V* const scores = scores_[query[j]] + top;
      Edge above = columns[j];
      V diagonal = corner;
      corner = above.best;
      PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
        V undeleted = plus(diagonal, scores[r]);
        if (!kStarts) undeleted = diagonal == 0 ? V{} : undeleted;
        PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) undeleted =
            as_is(max(undeleted, left[r].gap[p]));
        above.best = undeleted;
        PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
          const V opened = less_or_zero(undeleted, opening[p]);
          above.best = max(above.best, above.gap[p]);
          left[r].gap[p] = max(minus(left[r].gap[p], extend[p]), opened);
          above.gap[p] = max(minus(above.gap[p], extend[p]), opened);
        }
        diagonal = left[r].best, left[r].best = above.best;
        record = as_is(max(record, undeleted));
      }
      columns[j] = above;
    }
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) rows[r] = left[r];
    record_ = record, kept_corner = corner;
  }

  V scores_[kPadding][kTileRows];  // [query letter][row]
  V record_{};
  T matrix_[kPadding][kLetters];  // [query letter][target letter]
  const ScaledScoring& scoring_;
  const int alphabet_;
  const Letters query_;
  Buffer<Edge> columns_;
};

}  // namespace

void local_scan(const ScaledScoring& scoring, int alphabet, Letters query, ScanLane* lanes,
                int count, Progress& progress) {
  if (scoring.pieces == 2) return Scan<2>(scoring, alphabet, query).run(lanes, count, progress);
  Scan<1>(scoring, alphabet, query).run(lanes, count, progress);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
