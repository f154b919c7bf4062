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
#include "kernels/vectors.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

enum class Pairs {
  kCompared,  // match or mismatch
  kShared,    // a matrix, and one query in every lane: its letter picks a vector of scores
  kSelected,  // a matrix: each lane picks from the vectors of all the letters
};

template <class T, bool kLocal, bool kTrace, Pairs kPairs>
class Lanes {
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>;
  // Rows filled together share their loads and stores. A local end is found one row at a time.
  static constexpr int kRowsAtOnce = kLocal && kTrace ? 1 : kTrace && kVectorBytes < 64 ? 2 : 4;
  static constexpr T kTargetPadding = kPairs == Pairs::kCompared ? -2 : kLaneAlphabet;

  struct Trace {
    // First "paired", or under gap-first, where a pair is the last resort, "inserted".
    TwoMasks first_and_deleted;
    TwoMasks opens_down_and_right;
  };

 public:
  Lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group,
        LaneScratch& scratch)
      : scoring_(scoring),
        options_(options),
        group_(group),
        extend_offset_(kLocal ? 0 : scoring.gaps[0].extend),
        lowest_(std::numeric_limits<T>::min() +
                std::max(scoring.gap_cost(1) + scoring.gaps[0].extend, -scoring.worst_pair)),
        zero_(kLocal ? lowest_ : 0) {
    for (int lane = 0; lane < group.count; ++lane) {
      rows_ = std::max(rows_, group.targets[lane].length);
      columns_ = std::max(columns_, group.queries[lane].length);
    }
    scratch.letters.reserve((rows_ + columns_) * kVectorBytes);
    target_ = reinterpret_cast<T*>(scratch.letters.data());
    query_ = target_ + rows_ * kWidth;
    interleave(group.targets, group.count, rows_, kTargetPadding, target_);
    interleave(group.queries, group.same_query ? 1 : group.count, columns_, -1, query_);
    for (Index j = 0; group.same_query && j < columns_; ++j)
      store(query_ + j * kWidth, splat(query_[j * kWidth]));
    if constexpr (kPairs != Pairs::kCompared) prepare_matrix();
    scratch.rows.reserve(2 * (columns_ + 1) * kVectorBytes);
    row_ = reinterpret_cast<T*>(scratch.rows.data());
    if constexpr (kTrace) {
      // In a band, each row is stored one cell further left, so the rows pack closely.
      const Index band = group.highest - group.lowest + 2 * kRowsAtOnce;
      stride_ = std::min(columns_, band);
      scratch.trace.reserve((rows_ * stride_ + columns_ + 1) * sizeof(Trace));
      trace_ = reinterpret_cast<Trace*>(scratch.trace.data());
    }
  }

  void run(Progress& progress) {
    const char* name = group_.highest < columns_ ? "banded lanes"
                       : sizeof(T) == 1          ? "8-bit lanes"
                                                 : "16-bit lanes";
    set_first_row();
    store(record_, splat(static_cast<T>(zero_)));
    Index next_end = 0;  // The next row in which some lane's alignment may end.
    for (Index i = 0;;) {
      if (!kLocal && i == next_end) next_end = offer_ends(i);
      if (i == rows_) break;
      const int count = (kLocal ? rows_ : next_end) - i >= kRowsAtOnce ? kRowsAtOnce : 1;
      const Index width = count == 1 ? fill<1>(i) : fill<kRowsAtOnce>(i);
      i += count;
      progress.add_cells(name, count * width * group_.count);
    }
    for (int lane = 0; lane < group_.count; ++lane) *group_.paths[lane] = result(lane);
  }

 private:
  void interleave(const Letters* sequences, int count, Index longest, T padding, T* out) const {
    for (Index k = 0; k < longest; ++k) store(out + k * kWidth, splat(padding));
    for (int first = 0; first < count; first += 8) {
      Index done = 0;
      if constexpr (sizeof(T) == 2) {
        if (first + 8 <= count) done = interleave_eight(sequences + first, out + first);
      }
      for (int lane = first; lane < std::min(first + 8, count); ++lane) {
        const auto [codes, length] = sequences[lane];
        scatter(codes + done, length - done, out + done * kWidth + lane);
      }
    }
  }

  [[gnu::noinline]] static void scatter(const Code* codes, Index count, T* lane) {
    // The barrier keeps the compiler from vectorising this loop, which gains nothing.
    PAIRALIGN_PRAGMA(GCC unroll 8) for (Index k = 0; k < count; ++k) {
      asm("");
      lane[k * kWidth] = static_cast<T>(codes[k]);
    }
  }

  // As far as all eight sequences reach, which it returns.
  static Index interleave_eight(const Letters* sequences, T* out) {
    const Code* codes[8];
    Index shortest = sequences[0].length;
    for (int k = 0; k < 8; ++k)
      codes[k] = sequences[k].codes, shortest = std::min(shortest, sequences[k].length);
    if (shortest < 16) return 0;
    for (Index next = 0; next < shortest; next += 16) {
      const Index at = std::min(next, shortest - 16);
      transpose(codes, at, out + at * kWidth, kWidth);
    }
    return shortest;
  }

  void prepare_matrix() {
    for (int q = 0; q < group_.alphabet; ++q) {
      std::memset(matrix_[q], 0, sizeof matrix_[q]);
      for (int t = 0; t < group_.alphabet; ++t) {
        matrix_[q][t] =
            static_cast<std::int8_t>(scoring_.pair(static_cast<Code>(t), static_cast<Code>(q)));
      }
    }
    bool seen[kLaneAlphabet] = {};
    for (int lane = 0; lane < (group_.same_query ? 1 : group_.count); ++lane) {
      for (Index j = 0; j < group_.queries[lane].length; ++j)
        seen[group_.queries[lane].codes[j]] = true;
    }
    for (int q = 0; q < group_.alphabet; ++q) {
      if (seen[q]) used_[used_count_++] = static_cast<Code>(q);
    }
  }

  // The stored score `length` letters along an edge of the table, where `free` may hang over.
  // With min_overlap that differs from lane to lane.
  V edge(Index length, bool is_free, const Letters* sequences) const {
    if (kLocal) return splat(static_cast<T>(zero_));
    const auto stored = [&](Index free) {
      return static_cast<T>(length * extend_offset_ - scoring_.gap_cost(length - free));
    };
    if (!is_free || options_.boundary.min_overlap == 0) return splat(stored(is_free ? length : 0));
    T values[kWidth] = {};
    for (int lane = 0; lane < group_.count; ++lane)
      values[lane] = stored(sequences[lane].length - options_.boundary.min_overlap);
    return load(values);
  }

  V first_letter() const { return splat(static_cast<T>(scoring_.gap_cost(1) - extend_offset_)); }
  T* best_at(Index j) const { return row_ + 2 * j * kWidth; }
  T* deletion_at(Index j) const { return best_at(j) + kWidth; }

  void set_first_row() {
    held_ = std::min(columns_, group_.highest);
    for (Index j = 0; j <= held_; ++j) {
      const V best = edge(j, options_.boundary.free_ends.query_start, group_.queries);
      store(best_at(j), best);
      store(deletion_at(j), minus(best, first_letter()));
    }
  }

  // Fills the kRows rows below row `top`, and tells how many columns that took.
  template <int kRows>
  Index fill(Index top) {
    const Index first = std::max<Index>(top + 1 + group_.lowest, 1);
    const Index last = std::min(top + kRows + group_.highest, columns_);
    const V outside = splat(static_cast<T>(lowest_)), opening = first_letter();
    for (; held_ < last; ++held_) {
      store(best_at(held_ + 1), outside);
      store(deletion_at(held_ + 1), outside);
    }
    V left[kRows], insertion[kRows], letters[kRows];
    PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
      left[r] = first > 1
                    ? outside
                    : edge(top + r + 1, options_.boundary.free_ends.target_start, group_.targets);
      insertion[r] = minus(left[r], opening);
      letters[r] = load(target_ + (top + r) * kWidth);
      if constexpr (kPairs != Pairs::kCompared) prepare_row(r, letters[r]);
    }
    V corner = load(best_at(first - 1));
    store(best_at(first - 1), left[kRows - 1]);

    const V match = splat(static_cast<T>(scoring_.match + 2 * extend_offset_));
    const V mismatch = splat(static_cast<T>(scoring_.mismatch + 2 * extend_offset_));
    const V extend = splat(static_cast<T>(kLocal ? scoring_.gaps[0].extend : 0));
    const V zero = splat(static_cast<T>(zero_));
    const V earlier_record = load(record_);
    V record = earlier_record, record_column = load(record_column_);
    const bool gap_first = options_.gap_first;
    const T* const query = query_;
    T* const row = row_;
    Trace* const trace = kTrace ? trace_ + top * stride_ : nullptr;
    const Index stride = stride_;
    for (Index j = first; j <= last; ++j) {
      T* const held = row + 2 * j * kWidth;
      V diagonal = corner, deletion = load(held + kWidth);
      corner = load(held);
      const T* const column = query + (j - 1) * kWidth;
      PAIRALIGN_UNROLL for (int r = 0; r < kRows; ++r) {
        V pair;
        if constexpr (kPairs == Pairs::kCompared)
          pair = letters[r] == load(column) ? match : mismatch;
        if constexpr (kPairs == Pairs::kShared) pair = load(profile_[*column][r]);
        if constexpr (kPairs == Pairs::kSelected) pair = select(r, load(column));
        const V paired = plus(diagonal, pair);
        const V best = max(as_is(max(kLocal ? max(paired, zero) : paired, insertion[r])), deletion);
        const V opened = minus(best, opening);
        const V down = max(kLocal ? minus(deletion, extend) : deletion, opened);
        const V right = max(kLocal ? minus(insertion[r], extend) : insertion[r], opened);
        if constexpr (kTrace) {
          Trace& bits = trace[r * stride + j];
          bits.first_and_deleted.set(best, gap_first ? insertion[r] : paired, best, deletion);
          bits.opens_down_and_right.set(down, opened, right, opened);
          if (kLocal) record_column = best > record ? splat(static_cast<T>(j)) : record_column;
        }
        if (kLocal) record = max(record, best);
        diagonal = left[r];
        left[r] = best, deletion = down, insertion[r] = right;
      }
      store(held, left[kRows - 1]);
      store(held + kWidth, deletion);
    }
    if constexpr (kLocal) {
      store(record_, record);
      store(record_column_, record_column);
      store(record_row_,
            record > earlier_record ? splat(static_cast<T>(top + 1)) : load(record_row_));
    }
    return last - first + 1;
  }

  // Each query letter's scores against the target letters of one row.
  PAIRALIGN_INLINE void prepare_row(int r, V letters) {
    for (int k = 0; k < used_count_; ++k) {
      V scores = (V)look_up(matrix_[used_[k]], (Vector<std::int8_t>)letters);
      if constexpr (sizeof(T) == 2) scores = (V)((UnsignedOf<V>)scores << 8) >> 8;
      store(profile_[used_[k]][r], scores + static_cast<T>(2 * extend_offset_));
    }
  }

  PAIRALIGN_INLINE V select(int r, V letters) const {
    V scores{};
    for (int k = 0; k < used_count_; ++k) {
      scores = letters == static_cast<T>(used_[k]) ? load(profile_[used_[k]][r]) : scores;
    }
    return scores;
  }

  // Offers the permitted ends in row i, and returns the next row that has any.
  Index offer_ends(Index i) {
    Index next = rows_;
    for (int lane = 0; lane < group_.count; ++lane) {
      const Index rows = group_.targets[lane].length, columns = group_.queries[lane].length;
      const Overhangs free = options_.boundary.overhangs(rows, columns);
      if (i < rows) next = std::min(next, std::max(i + 1, rows - free.target_end));
      if (i > rows || i < rows - free.target_end) continue;
      for (Index j = columns - (i == rows ? free.query_end : 0); j <= columns; ++j) {
        ends_[lane].offer(best_at(j)[lane] - (i + j) * extend_offset_, i, j);
      }
    }
    return next;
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

  Path result(int lane) const {
    End end = ends_[lane];
    if constexpr (kLocal) {
      if (record_[lane] > std::numeric_limits<T>::max() - scoring_.best_pair)
        return {kOverflow, {}};
      end = {record_[lane] - zero_, record_row_[lane], record_column_[lane]};
    }
    if (!kTrace || end.score < options_.min_score) return {end.score, {}};
    Traceback traceback(scoring_, options_, group_.targets[lane], group_.queries[lane], end);
    traceback.through(Cells{trace_, stride_, lane, options_.gap_first}, 0, 0);
    return traceback.finish();
  }

  alignas(kVectorBytes) T profile_[kLaneAlphabet][kRowsAtOnce][kWidth];
  alignas(kVectorBytes) T record_[kWidth], record_row_[kWidth] = {}, record_column_[kWidth] = {};
  std::int8_t matrix_[kLaneAlphabet][kLaneAlphabet + 1];  // [query letter][target letter]
  Code used_[kLaneAlphabet];
  int used_count_ = 0;
  End ends_[kWidth];
  const ScaledScoring& scoring_;
  const Options& options_;
  LaneGroup& group_;
  const Score extend_offset_, lowest_, zero_;
  Index rows_ = 0, columns_ = 0, held_ = 0, stride_ = 0;
  T *target_, *query_, *row_;
  Trace* trace_ = nullptr;
};

template <class T, bool kLocal, bool kTrace>
void run(const ScaledScoring& scoring, const Options& options, LaneGroup& group,
         LaneScratch& scratch, Progress& progress) {
  if (!scoring.has_matrix()) {
    Lanes<T, kLocal, kTrace, Pairs::kCompared>(scoring, options, group, scratch).run(progress);
  } else if (group.same_query) {
    Lanes<T, kLocal, kTrace, Pairs::kShared>(scoring, options, group, scratch).run(progress);
  } else {
    Lanes<T, kLocal, kTrace, Pairs::kSelected>(scoring, options, group, scratch).run(progress);
  }
}

}  // namespace

// 8 bits are for local scores only.
void lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group, int bits,
           bool trace, LaneScratch& scratch, Progress& progress) {
  using Wide = std::int16_t;
  const auto chosen = bits == 8 ? run<std::int8_t, true, false>
                      : options.boundary.is_local()
                          ? (trace ? run<Wide, true, true> : run<Wide, true, false>)
                          : (trace ? run<Wide, false, true> : run<Wide, false, false>);
  chosen(scoring, options, group, scratch, progress);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
