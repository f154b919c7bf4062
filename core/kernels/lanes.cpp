// Many short pairs at once, one in each lane, with one gap piece.
//
// Recurrence. The plain one, row by row:
//
//     best       = max(diagonal + pair, deletion, insertion), and at least 0 in local mode
//     deletion'  = max(deletion, best - open) - extend
//     insertion' = max(insertion, best - open) - extend
//
// Outside local mode, cell (i, j) is stored plus (i + j) * extend, which makes extending free.
// Shorter pairs are padded with letters that score at most 0, so padding never sets a record.
//
// No overflow. Outside local mode the caller checks the range beforehand. In local mode 0 is
// stored just far enough above the type's minimum, and a lane whose record comes within one pair
// of the maximum is reported as kOverflow.
//
// Tie rule. Four bits a cell answer the traceback's questions; ends are taken by row, then column.
#include "kernels/lanes.hpp"
#include "kernels/interleave.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

// Rows filled together share their loads and stores. There are as many as the registers hold.
constexpr int rows_at_once(bool local, bool trace) {
  return !trace || kVectorBytes == 64 ? 4 : local ? 1 : 2;
}

template <class T>
class Lanes {
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kMostRows = 4;
  static constexpr int kStrip = kPieceBytes / sizeof(T);  // Rows that get matrix scores together.
  static constexpr int kLetters = kLaneAlphabet + 1;      // The last is the padding.

  struct Trace {
    // First "paired", or under gap-first, where a pair is the last resort, "inserted".
    TwoMasks first_and_deleted;
    TwoMasks opens_down_and_right;
  };
  struct Held {
    V best, deletion;
  };

 public:
  Lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group, bool trace,
        LaneScratch& scratch)
      : scoring_(scoring),
        options_(options),
        group_(group),
        local_(options.boundary.is_local()),
        free_(options.boundary.free_ends),
        extend_offset_(local_ ? 0 : scoring.gaps[0].extend),
        lowest_(std::numeric_limits<T>::min() +
                std::max(scoring.gap_cost(1) + scoring.gaps[0].extend, -scoring.worst_pair)) {
    for (int lane = 0; lane < group.count; ++lane) {
      const Index rows = group.targets[lane].length, columns = group.queries[lane].length;
      rows_ = std::max(rows_, rows), fewest_rows_ = std::min(fewest_rows_, rows);
      columns_ = std::max(columns_, columns), fewest_columns_ = std::min(fewest_columns_, columns);
      lane_rows_[lane] = static_cast<T>(rows), lane_columns_[lane] = static_cast<T>(columns);
    }
    const bool matrix = scoring.has_matrix();
    scratch.letters.reserve((interleaved_length(rows_) + interleaved_length(columns_)) *
                            kVectorBytes);
    target_ = reinterpret_cast<T*>(scratch.letters.data());
    query_ = target_ + interleaved_length(rows_) * kWidth;
    interleave(group.targets, group.count, rows_, matrix ? kLaneAlphabet : kNoCode - 1, target_);
    if (!(matrix && group.same_query))
      interleave(group.queries, group.count, columns_, matrix ? kLaneAlphabet : kNoCode, query_);
    if (matrix) prepare_matrix(scratch);
    scratch.rows.reserve((columns_ + 1) * (sizeof(Held) + kVectorBytes));
    row_ = reinterpret_cast<Held*>(scratch.rows.data());
    last_row_ = reinterpret_cast<V*>(row_ + columns_ + 1);
    if (trace) {
      // In a band, each row is stored one cell further left, so the rows pack closely.
      stride_ = std::min(columns_, group.highest - group.lowest + 2 * kMostRows);
      scratch.trace.reserve(((rows_ + kMostRows) * stride_ + columns_ + 1) * sizeof(Trace));
      trace_ = reinterpret_cast<Trace*>(scratch.trace.data());
    }
  }

  template <bool kLocal, bool kTrace>
  void run(Progress& progress) {
    const char* name = group_.highest < columns_ ? "banded lanes"
                       : sizeof(T) == 1          ? "8-bit lanes"
                                                 : "16-bit lanes";
    constexpr int kRows = rows_at_once(kLocal, kTrace);
    const bool matrix = scoring_.has_matrix();
    set_first_row();
    Index cells = 0;
    for (Index top = 0; top < rows_; top += kRows) {
      if (matrix && top % kStrip == 0) prepare_strip(top);
      cells +=
          kRows * (matrix ? fill<kLocal, kTrace, true>(top) : fill<kLocal, kTrace, false>(top));
      if (cells > kCellsPerReport) progress.add_cells(name, std::exchange(cells, 0) * group_.count);
    }
    progress.add_cells(name, cells * group_.count);
    if (!kLocal && free_.query_end) offer_last_row();
    for (int lane = 0; lane < group_.count; ++lane) finish(lane);
  }

 private:
  static constexpr Index kCellsPerReport = 1 << 16;

  static V number(Score value) { return splat(static_cast<T>(value)); }
  V first_letter() const { return number(scoring_.gap_cost(1) - extend_offset_); }
  Index first_column(Index top) const { return std::max<Index>(top + 1 + group_.lowest, 1); }
  Index last_column(Index bottom) const { return std::min(bottom + group_.highest, columns_); }

  // In row r of a strip, the pairs of column j score scores_[r * scores_stride_ + picks_[j - 1]].
  void prepare_matrix(LaneScratch& scratch) {
    const bool shared = group_.same_query;
    std::memset(matrix_, 0, sizeof matrix_);
    for (int q = 0; q < group_.alphabet; ++q) {
      for (int t = 0; t < group_.alphabet; ++t)
        matrix_[q][t] = static_cast<std::int8_t>(scoring_.matrix[t * scoring_.letters + q]);
    }
    scores_stride_ = shared ? kLetters : columns_ | 1;
    const Index own = shared ? 0 : kStrip * scores_stride_;
    scratch.scores.reserve((kStrip * kLetters + own) * kVectorBytes + columns_ * sizeof *picks_);
    profile_ = reinterpret_cast<V*>(scratch.scores.data());
    scores_ = shared ? profile_ : profile_ + kStrip * kLetters;
    picks_ = reinterpret_cast<std::uint32_t*>(profile_ + kStrip * kLetters + own);
    used_ = shared ? 0 : ((1u << group_.alphabet) - 1) | 1u << kLaneAlphabet;
    for (Index j = 0; j < columns_; ++j) {
      picks_[j] = shared ? group_.queries[0].codes[j] : static_cast<std::uint32_t>(j);
      if (shared) used_ |= 1u << picks_[j];
    }
  }

  // A query letter's scores against the strip's letters make a square in each piece. Transposed,
  // each lane's scores lie in one piece, so that a column can collect those of its own letters.
  [[gnu::noinline]] void prepare_strip(Index top) {
    const bool shared = group_.same_query;
    V square[kStrip];
    for (std::uint32_t left = used_; left; left &= left - 1) {
      const int letter = __builtin_ctz(left);
      PAIRALIGN_UNROLL for (int r = 0; r < kStrip; ++r) {
        V pairs =
            (V)look_up(matrix_[letter], (Vector<std::int8_t>)load(target_ + (top + r) * kWidth));
        if constexpr (sizeof(T) == 2) pairs = (V)((UnsignedOf<V>)pairs << 8) >> 8;
        square[r] = pairs + number(2 * extend_offset_);
      }
      if (!shared) transpose_pieces(square);
      PAIRALIGN_UNROLL for (int r = 0; r < kStrip; ++r) profile_[r * kLetters + letter] = square[r];
    }
    if (shared) return;
    using Words = Vector<std::int32_t>;
    const Words piece = lane_numbers<std::int32_t>() >> 2;
    const V* const profile = profile_;
    const Index stride = scores_stride_, end = last_column(top + kStrip);
    for (Index j = first_column(top) - 1; j < end; ++j) {
      const T* const letters = query_ + j * kWidth;
      PAIRALIGN_UNROLL for (int k = 0; k < kStrip; ++k) {
        Words pieces = (Words)profile[k * kLetters + letters[k]];
        PAIRALIGN_UNROLL for (int p = 1; p < kPieces; ++p) pieces =
            piece == p ? (Words)profile[k * kLetters + letters[p * kStrip + k]] : pieces;
        square[k] = (V)pieces;
      }
      transpose_pieces(square);
      V* out = scores_ + j;
      PAIRALIGN_UNROLL for (int r = 0; r < kStrip; ++r, out += stride)* out = square[r];
    }
  }

  // The stored score `length` letters along an edge of the table. With min_overlap, how many of
  // them may hang over differs from lane to lane.
  PAIRALIGN_INLINE V edge(Index length, bool is_free, const T* lengths) const {
    if (local_) return number(lowest_);
    const Gap gap = scoring_.gaps[0];
    if (!is_free) return number(length > 0 ? -gap.open : 0);
    const V paid = minus(number(length + options_.boundary.min_overlap), load(lengths));
    const V cost = (V)((UnsignedOf<V>)paid * (UnsignedOf<V>)number(gap.extend));
    return minus(number(length * gap.extend), paid > 0 ? plus(cost, number(gap.open)) : V{});
  }

  [[gnu::noinline]] void set_first_row() {
    held_ = std::min(columns_, group_.highest);
    const V opening = first_letter();
    for (Index j = 0; j <= held_; ++j) {
      const V best = edge(j, free_.query_start, lane_columns_);
      row_[j] = {best, minus(best, opening)};
    }
    record_ = number(local_ ? lowest_ : std::numeric_limits<T>::min());
    if (local_) return;
    record_column_ = load(lane_columns_);
    if (free_.query_end) std::memset(last_row_, 0, (columns_ + 1) * kVectorBytes);
    if (!free_.target_end) return;
    V corners{};
    for (int lane = 0; lane < group_.count; ++lane)
      corners[lane] = row_[lane_columns_[lane]].best[lane];
    offer_last_column(0, corners);
  }

  // Fills the rows below row `top`, and tells how many columns that took.
  template <bool kLocal, bool kTrace, bool kMatrix>
  [[gnu::noinline]] Index fill(Index top) {
    constexpr int kRows = rows_at_once(kLocal, kTrace);
    const Index first = first_column(top), last = last_column(top + kRows);
    const V outside = number(lowest_), opening = first_letter();
    Held* const row = row_;
    for (Index j = std::exchange(held_, last) + 1; j <= last; ++j) row[j] = {outside, outside};
    V left[kRows], insertion[kRows], letters[kRows], record[kRows], record_column[kRows] = {};
    const V* scores[kRows];
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
      left[r] = kLocal || first > 1 ? outside : edge(top + r + 1, free_.target_start, lane_rows_);
      insertion[r] = minus(left[r], opening);
      letters[r] = load(target_ + (top + r) * kWidth);
      scores[r] = kMatrix ? scores_ + (top % kStrip + r) * scores_stride_ : nullptr;
      record[r] = record_;
    }
    V corner = row[first - 1].best;
    row[first - 1].best = left[kRows - 1];

    const V match = number(scoring_.match + 2 * extend_offset_);
    const V mismatch = number(scoring_.mismatch + 2 * extend_offset_);
    const V extend = number(scoring_.gaps[0].extend);
    const bool gap_first = options_.gap_first;
    const T* const query = query_;
    const std::uint32_t* const picks = picks_;
    Trace* const trace = kTrace ? trace_ + top * stride_ : nullptr;
    const Index stride = stride_;
    const bool has_last_row = top + kRows >= fewest_rows_;
    const Index first_end = has_last_row && free_.query_end    ? 0
                            : has_last_row || free_.target_end ? fewest_columns_
                                                               : last + 1;
    for (Index j = first; j <= last; ++j) {
      V diagonal = corner, deletion = row[j].deletion;
      corner = row[j].best;
      const V column = kMatrix ? V{} : load(query + (j - 1) * kWidth);
      const std::size_t pick = kMatrix ? picks[j - 1] : 0;
      PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
        const V pair = kMatrix ? scores[r][pick] : letters[r] == column ? match : mismatch;
        const V paired = plus(diagonal, pair);
        const V best =
            max(as_is(max(kLocal ? max(paired, outside) : paired, insertion[r])), deletion);
        const V opened = minus(best, opening);
        const V down = max(kLocal ? minus(deletion, extend) : deletion, opened);
        const V right = max(kLocal ? minus(insertion[r], extend) : insertion[r], opened);
        if constexpr (kTrace) {
          Trace& bits = trace[r * stride + j];
          bits.first_and_deleted.set(best, gap_first ? insertion[r] : paired, best, deletion);
          bits.opens_down_and_right.set(down, opened, right, opened);
          if (kLocal) record_column[r] = best > record[r] ? number(j) : record_column[r];
        }
        if (kLocal) record[kTrace ? r : 0] = max(record[kTrace ? r : 0], best);
        diagonal = left[r];
        left[r] = best, deletion = down, insertion[r] = right;
      }
      row[j] = {left[kRows - 1], deletion};
      if (!kLocal && __builtin_expect(j >= first_end, false)) {
        PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
          last_column_[r] = load(lane_columns_) == number(j) ? left[r] : last_column_[r];
          if (first_end == 0)
            last_row_[j] = load(lane_rows_) == number(top + r + 1) ? left[r] : last_row_[j];
        }
      }
    }
    PAIRALIGN_UNROLL for (int r = 0; r < (kLocal && !kTrace ? 1 : kRows); ++r) {
      if (kLocal) offer(record[r], number(top + r + 1), record_column[r]);
      if (!kLocal && first_end <= last) offer_last_column(top + r + 1, last_column_[r]);
    }
    return last - first + 1;
  }

  // Cells must be offered by row and then by column, so that the first of the best stays.
  PAIRALIGN_INLINE void offer(V score, V i, V j) {
    record_row_ = score > record_ ? i : record_row_;
    record_column_ = score > record_ ? j : record_column_;
    record_ = max(record_, score);
  }

  PAIRALIGN_INLINE void offer_stored(V stored, V i, V j, V permitted) {
    using U = UnsignedOf<V>;
    const V score = minus(stored, (V)((U)plus(i, j) * (U)number(extend_offset_)));
    offer(permitted ? score : record_, i, j);
  }

  // The corner is left to the last row, if ends are permitted there.
  void offer_last_column(Index i, V stored) {
    const V rows = load(lane_rows_), row = number(i);
    const V above = free_.target_end && i >= options_.boundary.min_overlap ? row < rows : V{};
    offer_stored(stored, row, load(lane_columns_), free_.query_end ? above : above | (row == rows));
  }

  void offer_last_row() {
    for (int lane = 0; lane < group_.count; ++lane)
      last_row_[0][lane] = edge(lane_rows_[lane], free_.target_start, lane_rows_)[lane];
    for (Index j = options_.boundary.min_overlap; j <= columns_; ++j)
      offer_stored(last_row_[j], load(lane_rows_), number(j), number(j) <= load(lane_columns_));
  }

  struct Cells {
    struct Cell {
      bool paired(Score) const { return bits.first_and_deleted.get(0, lane); }
      unsigned deleted() const { return bits.first_and_deleted.get(1, lane); }
      unsigned inserted() const { return !gap_first || bits.first_and_deleted.get(0, lane); }
      unsigned opens_down() const { return bits.opens_down_and_right.get(0, lane); }
      unsigned opens_right() const { return bits.opens_down_and_right.get(1, lane); }
      const Trace& bits;
      int lane;
      bool gap_first;
    };
    Cell at(Index i, Index j) const { return {trace[(i - 1) * stride + j], lane, gap_first}; }
    const Trace* trace;
    Index stride;
    int lane;
    bool gap_first;
  };

  void finish(int lane) const {
    Path& path = *group_.paths[lane];
    const bool overflows =
        local_ && record_[lane] > std::numeric_limits<T>::max() - scoring_.best_pair;
    path.score = overflows ? kOverflow : record_[lane] - (local_ ? lowest_ : 0);
    if (sizeof(T) == 1 || !trace_ || path.score < group_.least_traced[lane]) return;
    Traceback traceback(scoring_, options_, group_.targets[lane], group_.queries[lane],
                        {path.score, record_row_[lane], record_column_[lane]});
    traceback.through(Cells{trace_, stride_, lane, options_.gap_first}, 0, 0);
    path = traceback.finish();
  }

  V record_, record_row_{}, record_column_{};
  V last_column_[kMostRows] = {};
  // Only outside local mode, and so in 16 bits.
  T lane_rows_[kWidth] = {}, lane_columns_[kWidth] = {};
  std::int8_t matrix_[kLetters][kLetters];  // [query letter][target letter]
  const ScaledScoring& scoring_;
  const Options& options_;
  LaneGroup& group_;
  const bool local_;
  const Overhangs free_;
  const Score extend_offset_;
  const Score lowest_;  // Stands for cells outside the band, and in local mode for 0.
  Index rows_ = 0, columns_ = 0, fewest_rows_ = kLongestInLanes, fewest_columns_ = kLongestInLanes;
  Index held_ = 0, stride_ = 0, scores_stride_ = 0;
  std::uint32_t used_ = 0;  // A bit for each letter that a query may have.
  std::uint32_t* picks_ = nullptr;
  T *target_, *query_;
  Held* row_;
  V *last_row_, *profile_ = nullptr, *scores_ = nullptr;
  Trace* trace_ = nullptr;
};

}  // namespace

void lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group, int bits,
           bool trace, LaneScratch& scratch, Progress& progress) {
  if (bits == 8)
    return Lanes<std::int8_t>(scoring, options, group, false, scratch).run<true, false>(progress);
  Lanes<std::int16_t> wide(scoring, options, group, trace, scratch);
  if (options.boundary.is_local()) {
    trace ? wide.run<true, true>(progress) : wide.run<true, false>(progress);
  } else {
    trace ? wide.run<false, true>(progress) : wide.run<false, false>(progress);
  }
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
