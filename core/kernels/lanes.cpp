// Many short pairs at once, one in each lane.
//
// Recurrence. The plain one, row by row, with a deletion and an insertion for each gap piece:
//
//     best       = max(diagonal + pair, deletion, insertion), and a fresh start in local mode
//     deletion'  = max(deletion, best - open) - extend
//     insertion' = max(insertion, best - open) - extend
//
// Outside local mode, cell (i, j) is stored plus (i + j) * extend, which makes extending the first
// piece free. Shorter pairs are padded with letters that score at most 0, so padding never raises a
// lane's record, its best score so far. Local mode here includes clips that have a penalty. An end
// in the last column is then offered with the penalty added, and every record loses it at last.
//
// No overflow. Outside local mode, longest_in_lanes in dispatch/batch.cpp bounds the lengths. In
// local mode a fresh start is stored far enough above the type's minimum for the worst pair, or a
// gap of two letters. A lane whose record comes within a pair and a clip of the maximum is reported
// as kOverflow.
//
// Tie rule. A bit for each of the traceback's questions is kept; ends are taken by row, then
// column.
#include "kernels/lanes.hpp"
#include "kernels/interleave.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

// Rows filled together share their loads and stores. There are as many as the registers hold.
constexpr int rows_at_once(bool local, bool trace, int pieces) {
  if (pieces == 2) return trace && kVectorBytes < 64 ? 1 : 2;
  return !trace || kVectorBytes == 64 ? 4 : local ? 1 : 2;
}

template <class T>
class Lanes {
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kMostRows = 4;
  static constexpr int kStrip = kPieceBytes / sizeof(T);  // Rows that get matrix scores together.
  static constexpr int kLetters = kLaneAlphabet + 1;      // The last is the padding.

  // What each cell's masks hold. kFirst is "paired", or under gap-first "inserted"; one piece needs
  // no more, since the last choice explains what the others do not.
  enum Mask { kFirstAndDeleted, kOpens, kSecondOpens, kInserted, kSecondDeleted };
  static constexpr int masks_for(int pieces) { return pieces == 1 ? 2 : 5; }

 public:
  Lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group, bool trace,
        LaneScratch& scratch)
      : scoring_(scoring),
        options_(options),
        group_(group),
        local_(options.boundary.starts_anywhere),
        clip_(local_ ? options.boundary.end_penalty : 0),
        free_(options.boundary.free_ends),
        extend_offset_(local_ ? 0 : scoring.gaps[0].extend),
        lowest_(std::numeric_limits<T>::min() +
                std::max({scoring.gaps[0].open + 2 * scoring.gaps[0].extend,
                          scoring.gaps[1].open + 2 * scoring.gaps[1].extend, -scoring.worst_pair})),
        zero_(local_ ? lowest_ + options.boundary.start_penalty : 0) {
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
    scratch.rows.reserve((columns_ + 1) * (2 + scoring.pieces) * kVectorBytes);
    last_row_ = reinterpret_cast<V*>(scratch.rows.data());
    row_ = last_row_ + columns_ + 1;
    if (trace) {
      // In a band, each row is stored one cell further left, so the rows pack closely.
      stride_ = std::min(columns_, group.highest - group.lowest + 2 * kMostRows);
      const Index cells = (rows_ + kMostRows) * stride_ + columns_ + 1;
      scratch.trace.reserve(cells * masks_for(scoring.pieces) * sizeof(TwoMasks));
      trace_ = reinterpret_cast<TwoMasks*>(scratch.trace.data());
    }
  }

  void run(Progress& progress) {
    const char* name = group_.highest < columns_ ? "banded lanes"
                       : sizeof(T) == 1          ? "8-bit lanes"
                                                 : "16-bit lanes";
    const int rows = rows_at_once(local_, trace_, scoring_.pieces);
    Fill chosen = scoring_.has_matrix() ? &Lanes::fill<true, false, true, false>
                                        : &Lanes::fill<true, false, false, false>;
    if constexpr (sizeof(T) == 2)
      chosen = choose(local_, trace_ != nullptr, scoring_.has_matrix(), scoring_.pieces == 2);
    set_first_row();
    Index cells = 0;
    for (Index top = 0; top < rows_; top += rows) {
      if (scoring_.has_matrix() && top % kStrip == 0) prepare_strip(top);
      cells += rows * (this->*chosen)(top);
      if (sizeof(T) == 1 && __builtin_popcountll(overflows()) == group_.count) break;
      if (cells > kCellsPerReport) progress.add_cells(name, std::exchange(cells, 0) * group_.count);
    }
    progress.add_cells(name, cells * group_.count);
    if (!local_ && free_.query_end) offer_last_row();
    for (int lane = 0; lane < group_.count; ++lane) finish(lane);
  }

 private:
  static constexpr Index kCellsPerReport = 1 << 16;

  // Turns the four flags of `fill` into template arguments, one by one.
  using Fill = Index (Lanes::*)(Index);
  template <bool... kFlags, class... Flags>
  static Fill choose(bool flag, Flags... rest) {
    if constexpr (sizeof...(rest) > 0) {
      return flag ? choose<kFlags..., true>(rest...) : choose<kFlags..., false>(rest...);
    } else {
      return flag ? &Lanes::fill<kFlags..., true> : &Lanes::fill<kFlags..., false>;
    }
  }

  static V number(Score value) { return splat(static_cast<T>(value)); }
  static V times(V a, Score b) { return (V)((UnsignedOf<V>)a * (UnsignedOf<V>)number(b)); }
  V first_letter(int piece) const {
    return number(scoring_.gaps[piece].open + scoring_.gaps[piece].extend - extend_offset_);
  }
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
    if (local_)
      return number(is_free ? zero_ : std::max(zero_ - scoring_.gap_cost(length), lowest_));
    if (!is_free) return number(length * extend_offset_ - scoring_.gap_cost(length));
    const V paid = minus(number(length + options_.boundary.min_overlap), load(lengths));
    const auto [cheap, dear] = scoring_.gaps;
    V cost = plus(times(paid, cheap.extend), number(cheap.open));
    if (scoring_.pieces == 2) {
      const Score shortest = (cheap.open - dear.open) / (dear.extend - cheap.extend);
      cost = paid > number(shortest) ? cost : plus(times(paid, dear.extend), number(dear.open));
    }
    return minus(number(length * extend_offset_), paid > 0 ? cost : V{});
  }

  [[gnu::noinline]] void set_first_row() {
    held_ = std::min(columns_, group_.highest);
    const int pieces = scoring_.pieces;
    for (Index j = 0; j <= held_; ++j) {
      V* const held = row_ + j * (1 + pieces);
      held[0] = edge(j, free_.query_start, lane_columns_);
      for (int p = 0; p < pieces; ++p) held[1 + p] = minus(held[0], first_letter(p));
    }
    record_ = number(local_ ? zero_ : std::numeric_limits<T>::min());
    if (local_ && !clip_) return;
    if (!local_) record_column_ = load(lane_columns_);
    if (free_.query_end) std::memset(last_row_, 0, (columns_ + 1) * kVectorBytes);
    if (!free_.target_end) return;
    V corners{};
    for (int lane = 0; lane < group_.count; ++lane)
      corners[lane] = edge(lane_columns_[lane], free_.query_start, lane_columns_)[lane];
    offer_last_column(0, corners);
  }

  // Fills the rows below row `top`, and tells how many columns that took.
  template <bool kLocal, bool kTrace, bool kMatrix, bool kTwoPieces>
  [[gnu::noinline]] Index fill(Index top) {
    constexpr int kGaps = 1 + kTwoPieces, kRows = rows_at_once(kLocal, kTrace, kGaps);
    constexpr int kHeld = 1 + kGaps, kMasks = masks_for(kGaps);
    const Index first = first_column(top), last = last_column(top + kRows);
    const V outside = number(lowest_), opening[] = {first_letter(0), first_letter(1)};
    const V extend[] = {number(scoring_.gaps[0].extend - extend_offset_),
                        number(scoring_.gaps[1].extend - extend_offset_)};
    V* const row = row_;
    for (Index k = (std::exchange(held_, last) + 1) * kHeld; k < (last + 1) * kHeld; ++k)
      row[k] = outside;
    V left[kRows], insertion[kRows][kGaps], letters[kRows], record[kRows],
        record_column[kRows] = {};
    const V* scores[kRows];
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
      left[r] =
          sizeof(T) == 1 || first > 1 ? outside : edge(top + r + 1, free_.target_start, lane_rows_);
      PAIRALIGN_UNROLL for (int p = 0; p < kGaps; ++p) insertion[r][p] = minus(left[r], opening[p]);
      letters[r] = load(target_ + (top + r) * kWidth);
      scores[r] = kMatrix ? scores_ + (top % kStrip + r) * scores_stride_ : nullptr;
      record[r] = record_;
      if (kLocal && clip_) last_column_[r] = outside;  // The band may not reach it.
    }
    V corner = row[(first - 1) * kHeld];
    row[(first - 1) * kHeld] = left[kRows - 1];

    const V match = number(scoring_.match + 2 * extend_offset_);
    const V mismatch = number(scoring_.mismatch + 2 * extend_offset_);
    const bool gap_first = options_.gap_first;
    const T* const query = query_;
    const std::uint32_t* const picks = picks_;
    TwoMasks* const trace = kTrace ? trace_ + top * stride_ * kMasks : nullptr;
    const Index stride = stride_;
    const bool has_last_row = top + kRows >= fewest_rows_;
    const Index first_end = kLocal && !clip_                   ? last + 1
                            : has_last_row && free_.query_end  ? 0
                            : has_last_row || free_.target_end ? fewest_columns_
                                                               : last + 1;
    for (Index j = first; j <= last; ++j) {
      V* const held = row + j * kHeld;
      V diagonal = corner, deletion[] = {held[1], held[kGaps]};
      corner = held[0];
      const V column = kMatrix ? V{} : load(query + (j - 1) * kWidth);
      const std::size_t pick = kMatrix ? picks[j - 1] : 0;
      PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
        const V pair = kMatrix ? scores[r][pick] : letters[r] == column ? match : mismatch;
        const V paired = plus(diagonal, pair);
        V best = max(kLocal ? max(paired, outside) : paired, insertion[r][0]);
        if (kTwoPieces) best = max(as_is(max(best, insertion[r][kGaps - 1])), deletion[1]);
        best = max(as_is(best), deletion[0]);
        TwoMasks* const masks = kTrace ? trace + (r * stride + j) * kMasks : nullptr;
        if constexpr (kTrace) {
          masks[kFirstAndDeleted].set(best, gap_first ? insertion[r][0] : paired, best,
                                      deletion[0]);
          if constexpr (kTwoPieces) {
            masks[kInserted].set(best, insertion[r][0], best, insertion[r][1]);
            masks[kSecondDeleted].set(best, deletion[1], best, deletion[1]);
          }
          if (kLocal) record_column[r] = best > record[r] ? number(j) : record_column[r];
        }
        PAIRALIGN_UNROLL for (int p = 0; p < kGaps; ++p) {
          const V opened = minus(best, opening[p]);
          V &down = deletion[p], &right = insertion[r][p];
          down = max(kLocal || p ? minus(down, extend[p]) : down, opened);
          right = max(kLocal || p ? minus(right, extend[p]) : right, opened);
          if constexpr (kTrace) masks[kOpens + p].set(down, opened, right, opened);
        }
        if (kLocal) record[kTrace ? r : 0] = max(record[kTrace ? r : 0], best);
        diagonal = left[r], left[r] = best;
      }
      held[0] = left[kRows - 1];
      PAIRALIGN_UNROLL for (int p = 0; p < kGaps; ++p) held[1 + p] = deletion[p];
      if (sizeof(T) == 2 && __builtin_expect(j >= first_end, false)) {
        PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
          last_column_[r] = load(lane_columns_) == number(j) ? left[r] : last_column_[r];
          if (!kLocal && first_end == 0)
            last_row_[j] = load(lane_rows_) == number(top + r + 1) ? left[r] : last_row_[j];
        }
      }
    }
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
      if (kLocal && (kTrace || r == 0)) offer(record[r], number(top + r + 1), record_column[r]);
      if (sizeof(T) == 2 && first_end <= last) offer_last_column(top + r + 1, last_column_[r]);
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
    const V score = minus(plus(stored, number(clip_)), times(plus(i, j), extend_offset_));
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
      bool paired(Score) const { return bit(kFirstAndDeleted, 0); }
      unsigned deleted() const { return bit(kFirstAndDeleted, 1) | second(kSecondDeleted, 0); }
      unsigned inserted() const {
        if (cells.two_pieces) return bit(kInserted, 0) | second(kInserted, 1);
        return !cells.gap_first || bit(kFirstAndDeleted, 0);
      }
      unsigned opens_down() const { return bit(kOpens, 0) | second(kSecondOpens, 0); }
      unsigned opens_right() const { return bit(kOpens, 1) | second(kSecondOpens, 1); }
      unsigned bit(Mask mask, int which) const { return masks[mask].get(which, cells.lane); }
      unsigned second(Mask mask, int which) const {
        return cells.two_pieces ? bit(mask, which) << 1 : 0;
      }
      const TwoMasks* masks;
      const Cells& cells;
    };
    Cell at(Index i, Index j) const {
      return {trace + ((i - 1) * stride + j) * masks_for(1 + two_pieces), *this};
    }
    const TwoMasks* trace;
    Index stride;
    int lane;
    bool gap_first, two_pieces;
  };

  // In local mode, a bit for each lane whose record is within a pair and a clip of the maximum.
  std::uint64_t overflows() const {
    const V highest =
        number(std::numeric_limits<T>::max() - std::max<Score>(scoring_.best_pair, 0) - clip_);
    return equal_bits((V)(record_ > highest), number(-1));
  }

  void finish(int lane) const {
    Path& path = *group_.paths[lane];
    path.score = local_ && overflows() >> lane & 1 ? kOverflow : record_[lane] - zero_ - clip_;
    if (sizeof(T) == 1 || !trace_ || path.score < group_.least_traced[lane]) return;
    Traceback traceback(scoring_, options_, group_.targets[lane], group_.queries[lane],
                        {path.score, record_row_[lane], record_column_[lane]});
    if (traceback.j < lane_columns_[lane] || (traceback.i < lane_rows_[lane] && !free_.target_end))
      traceback.refund(clip_);
    traceback.through(Cells{trace_, stride_, lane, options_.gap_first, scoring_.pieces == 2}, 0, 0);
    path = traceback.finish();
  }

  V record_, record_row_{}, record_column_{};
  V last_column_[kMostRows] = {};
  // Not read in 8 bits.
  T lane_rows_[kWidth] = {}, lane_columns_[kWidth] = {};
  std::int8_t matrix_[kLetters][kLetters];  // [query letter][target letter]
  const ScaledScoring& scoring_;
  const Options& options_;
  LaneGroup& group_;
  const bool local_;
  const Score clip_;  // The penalty of an end anywhere.
  const Overhangs free_;
  const Score extend_offset_;
  const Score lowest_;  // Stands for cells outside the band, and in local mode for a fresh start.
  const Score zero_;
  Index rows_ = 0, columns_ = 0, fewest_rows_ = kLongestInLanes, fewest_columns_ = kLongestInLanes;
  Index held_ = 0, stride_ = 0, scores_stride_ = 0;
  std::uint32_t used_ = 0;  // A bit for each letter that a query may have.
  std::uint32_t* picks_ = nullptr;
  T *target_, *query_;
  V* row_;  // For each column, the best score and then each piece's deletion.
  V *last_row_, *profile_ = nullptr, *scores_ = nullptr;
  TwoMasks* trace_ = nullptr;
};

}  // namespace

void lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group, int bits,
           bool trace, LaneScratch& scratch, Progress& progress) {
  if (bits == 8) return Lanes<std::int8_t>(scoring, options, group, false, scratch).run(progress);
  Lanes<std::int16_t>(scoring, options, group, trace, scratch).run(progress);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
