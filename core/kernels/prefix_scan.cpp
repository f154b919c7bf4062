// The kernel that takes every model: gap costs by kind and by position, codes of any size, and a
// score for each cell. It is the NumPy engine's recurrence, a row at a time. For each gap piece:
//
//     deletion[j]  = max(deletion above, best above - open[j]) - extend[j]
//     insertion[j] = max over k < j of (uninserted[k] - leaving[k]), less arriving[j]
//     best[j]      = max(uninserted[j], insertion[j])
//
// where uninserted is the best of a start, a pair and a deletion. The maximum over k is a prefix
// scan, in a step for each doubling of the lanes. If gaps must be kept whole, a deletion opens
// from undeleted, the best of a start, a pair and an insertion.
//
// No overflow. Scores are stored plus a bias, so that 0 can stand for minus infinity. `Range`
// bounds them beforehand, and the narrowest lanes that hold it are used.
//
// Tie rule. The traceback reads the scores themselves, from rows that are filled again from
// checkpoints. A band leaves out only paths that score strictly less than one inside it.
#include "kernels/prefix_scan.hpp"

#include <cmath>
#include <limits>

#include "dispatch/force.hpp"
#include "kernels/vectors.hpp"
#include "model/gap_costs.hpp"
#include "model/traceback.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

struct Problem {
  const ScaledScoring& scoring;
  const Options& options;
  const WidePair& pair;
  Index rows, columns;
  Overhangs free;
  GapCosts gaps;

  Index shorter() const { return std::min(rows, columns); }
  // Less than a deletion and an insertion would score in its place, so no best path has it.
  Score struck_pair() const { return -2 * (gaps.dearest_open + gaps.dearest_extend) - 1; }
};

struct Range {
  explicit Range(const Problem& problem) {
    const auto& [scoring, options, pair, rows, columns, free, gaps] = problem;
    const Score worst =
        std::min(scoring.worst_pair, pair.struck.empty() ? 0 : problem.struck_pair());
    const Score step =
        std::max({scoring.best_pair, -worst, gaps.dearest_open + gaps.dearest_extend});
    // Every cell is reached along a diagonal and then by one gap, inside any band.
    const Index longest_gap = free.target_start == rows ? columns : std::max(rows, columns);
    Score deepest =
        problem.shorter() * -worst + longest_gap * gaps.dearest_extend + gaps.dearest_open;
    if (options.boundary.starts_anywhere)
      deepest = std::min(deepest, options.boundary.start_penalty);
    // What starts from minus infinity gains one pair at most, and so stays below every real score.
    bias = deepest + step + 1;
    largest = bias + problem.shorter() * std::max<Score>(scoring.best_pair, 0) +
              columns * gaps.dearest_extend + 2 * step;
  }
  Score bias, largest;
};

// A bit for each byte of the lanes in which a comparison holds.
template <class V>
PAIRALIGN_INLINE std::uint64_t bits_of(V mask) {
  return equal_bits((Vector<std::int8_t>)mask, splat<std::int8_t>(-1));
}

// Each lane gets the largest of 0 and the lanes up to it.
template <int kBy = 1, class V>
PAIRALIGN_INLINE V running_max(V values) {
  if constexpr (kBy * sizeof values[0] < kVectorBytes) {
    return running_max<2 * kBy>(max(values, shift_up<kBy>(values)));
  } else {
    return values;
  }
}

// The scores of one target letter against the query, indexed by column.
template <class T>
class PairScores {
 public:
  PairScores(const Problem& problem, Index padded)
      : problem_(problem), padded_(padded), row_(padded) {
    const WidePair& pair = problem.pair;
    std::fill_n(row_.data(), padded, 0);
    if (pair.scores_of_row) return;
    if (problem.scoring.has_matrix()) {
      constexpr Index kMostCachedBytes = 16 << 20;
      const bool fits = pair.alphabet * padded * Index{sizeof(T)} <= kMostCachedBytes;
      slots_ = fits || pair.alphabet <= 5 ? pair.alphabet : 1;
      held_.assign(slots_, -1);
      by_letter_.reserve(slots_ * padded);
    } else {
      by_letter_.reserve(padded);
      std::fill_n(by_letter_.data(), padded, 0);
      std::copy_n(pair.query.codes, problem.columns, by_letter_.data() + 1);
    }
  }

  // Of the letter that leads to row i, in the vectors from column `first` up to `past`.
  PAIRALIGN_INLINE const T* of_row(Index i, Index first, Index past) {
    const WidePair& pair = problem_.pair;
    const WideCode letter = pair.target.codes[i - 1];
    T* const row = row_.data();
    const T* scores = row;
    if (pair.scores_of_row) {
      const Score* const given = pair.scores_of_row(i - 1);
      const Index count = std::min(past - 1, problem_.columns);
      for (Index j = 0; j < count; ++j) row[j + 1] = static_cast<T>(given[j]);
    } else if (slots_) {
      scores = from_matrix(letter);
    } else {
      const Vector<T> wanted = splat(static_cast<T>(letter)),
                      match = splat(static_cast<T>(problem_.scoring.match)),
                      mismatch = splat(static_cast<T>(problem_.scoring.mismatch));
      const T* const query = by_letter_.data();
      for (Index j = first; j < past; j += kLanes<T>)
        store(row + j, load(query + j) == wanted ? match : mismatch);
    }
    return pair.struck.empty() ? scores : without_struck(i, scores);
  }

 private:
  const T* from_matrix(WideCode letter) {
    const Index slot = slots_ > 1 ? letter : 0;
    T* const scores = &by_letter_[slot * padded_];
    if (std::exchange(held_[slot], letter) == letter) return scores;
    std::fill_n(scores, padded_, 0);
    for (Index j = 0; j < problem_.columns; ++j) {
      const auto other = static_cast<Code>(problem_.pair.query.codes[j]);
      scores[j + 1] = static_cast<T>(problem_.scoring.pair_at(static_cast<Code>(letter), other, j));
    }
    return scores;
  }

  const T* without_struck(Index i, const T* scores) {
    const auto& struck = problem_.pair.struck;
    auto next = std::lower_bound(struck.begin(), struck.end(), std::pair(i - 1, Index{0}));
    for (; next != struck.end() && next->first == i - 1; ++next) {
      if (scores != row_.data()) std::copy_n(std::exchange(scores, row_.data()), padded_, &row_[0]);
      row_[next->second + 1] = static_cast<T>(problem_.struck_pair());
    }
    return scores;
  }

  const Problem& problem_;
  const Index padded_;
  Buffer<T> row_;
  Buffer<T> by_letter_;  // With a matrix, the rows of some letters. Otherwise the query.
  std::vector<Index> held_;
  Index slots_ = 0;
};

// The table, on the diagonals within `margin` of those between its corners.
template <class T>
class Rows {
  using V = Vector<T>;
  static constexpr Index kWidth = kLanes<T>;

 public:
  // What a row stores. With two pieces, the second's deletions follow the first's.
  enum Plane { kBest, kPaired, kDeletion, kUndeleted, kUninserted };
  struct Row {
    T* data;
    Index i;
  };

  Rows(const Problem& problem, Score bias, Index margin, Progress& progress)
      : problem_(problem),
        gaps_(problem.gaps),
        bias_(bias),
        lowest_(std::min<Index>(problem.columns - problem.rows, 0) - margin),
        highest_(std::max<Index>(problem.columns - problem.rows, 0) + margin),
        padded_((problem.columns / kWidth + 1) * kWidth),
        stride_(std::min(padded_, ((highest_ - lowest_) / kWidth + 2) * kWidth) + 2 * kWidth),
        planes_(gaps_.keeps_whole ? kUninserted + 1 : kDeletion + gaps_.pieces),
        last_column_(problem.columns),
        pairs_(problem, padded_),
        costs_(kCosts * gaps_.pieces * padded_),
        progress_(progress) {
    std::fill_n(costs_.data(), kCosts * gaps_.pieces * padded_, 0);
    for (int p = 0; p < gaps_.pieces; ++p) {
      for (Index j = 0; j <= problem.columns; ++j) {
        const Gap gap = gaps_.deletion(p, j);
        cost(kOpen, p)[j] = static_cast<T>(gap.open);
        cost(kExtend, p)[j] = static_cast<T>(gap.extend);
      }
    }
  }

  Index row_size() const { return planes_ * stride_; }
  Index first(Index i) const { return std::max<Index>(i + lowest_, 0) & -kWidth; }
  Score at(Row row, int plane, Index j) const {
    return cells(row, plane)[j - first(row.i)] - bias_;
  }
  // Later rows need be right only up to this column.
  void stop_at(Index column) { last_column_ = column; }

  // `spare` has room for a row.
  Row first_row(T* data, T* spare) {
    const Row nothing{spare, 0};
    std::fill_n(spare, row_size(), 0);
    // Its free starts enter as if they were pairs.
    const Buffer<T> starts(padded_);
    std::fill_n(starts.data(), padded_, 0);
    std::fill_n(starts.data(), problem_.free.query_start + 1, static_cast<T>(bias_));
    return fill(nothing, {data, 0}, starts.data());
  }

  PAIRALIGN_INLINE Row next_row(Row above, T* data) {
    const Index i = above.i + 1;
    return fill(above, {data, i}, pairs_.of_row(i, first(i), past(i)));
  }

  // The first of the row's best cells, if that scores more than `least`; otherwise -1.
  PAIRALIGN_INLINE Index best_column(Row row, Score least) const {
    const Score stored = std::max<Score>(least + bias_, 0);
    if (stored >= std::numeric_limits<T>::max()) return -1;
    const T* const best = cells(row, kBest);
    const Index last = padded_ - kWidth;
    V highest =
        lane_numbers<T>() <= static_cast<T>(problem_.columns - last) ? load(best + last) : V{};
    for (Index j = 0; j < last; j += kWidth) highest = max(highest, load(best + j));
    if (!bits_of(highest > static_cast<T>(stored))) return -1;
    const T record = running_max(highest)[kWidth - 1];
    for (Index j = 0;; j += kWidth) {
      if (const std::uint64_t bits = bits_of(load(best + j) == record))
        return j + __builtin_ctzll(bits) / Index{sizeof(T)};
    }
  }

  void report() { progress_.add_cells("prefix scan", std::exchange(filled_, 0)); }

 private:
  enum Cost { kOpen, kExtend, kLeaving, kArriving, kCosts };

  T* cost(Cost which, int piece) const { return &costs_[(piece * kCosts + which) * padded_]; }
  // From the row's first column on, with a vector of zeros on either side.
  T* cells(Row row, int plane) const { return row.data + plane * stride_ + kWidth; }
  Index past(Index i) const { return (std::min(i + highest_, last_column_) & -kWidth) + kWidth; }

  [[gnu::noinline]] void price_insertions(Index i) {
    for (int p = 0; p < gaps_.pieces; ++p) {
      for (Index j = 0; j <= problem_.columns; ++j) {
        const InsertionTerms terms = gaps_.insertion(p, i, j);
        cost(kLeaving, p)[j] = static_cast<T>(terms.leaving);
        cost(kArriving, p)[j] = static_cast<T>(terms.arriving);
      }
    }
  }

  PAIRALIGN_INLINE Row fill(Row above, Row row, const T* pairs) {
    constexpr Index kCellsPerReport = 1 << 20;
    const EndGap& own = gaps_.in_row(row.i);
    if (const Index penalties = own ? row.i : kUsualRow;
        std::exchange(priced_, penalties) != penalties)
      price_insertions(row.i);
    if (gaps_.keeps_whole) {
      fill<1, true>(above, row, pairs);
    } else if (gaps_.pieces == 1) {
      fill<1, false>(above, row, pairs);
    } else {
      fill<2, false>(above, row, pairs);
    }
    if ((filled_ += past(row.i) - first(row.i)) > kCellsPerReport) report();
    return row;
  }

  // Lanes past the last column may hold anything, and pass it only to one another.
  template <int kPieces, bool kWhole>
  PAIRALIGN_INLINE void fill(Row above, Row row, const T* pairs) {
    const Boundary& boundary = problem_.options.boundary;
    const Index from = first(row.i), count = past(row.i) - from;
    const Index stride = stride_, padded = padded_;
    const T* const in = cells(above, 0) + (from - first(above.i));
    const T* const costs = costs_.data() + from;
    T* const out = cells(row, 0);
    const Score fresh = boundary.starts_anywhere ? bias_ - boundary.start_penalty : 0;
    const V anywhere = splat(static_cast<T>(std::max<Score>(fresh, 0)));
    const bool starts_free = row.i <= problem_.free.target_start;
    V start = starts_free && !from
                  ? lane_numbers<T>() == 0 ? splat(static_cast<T>(bias_)) : anywhere
                  : anywhere;
    V carried[kPieces] = {};
    for (Index j = 0; j < count; j += kWidth, start = anywhere) {
      const auto term = [&](Cost which, int p) {
        return costs + (p * kCosts + which) * padded + j;
      };
      const V paired = plus(load(in + j - 1), load(pairs + from + j));
      const V ungapped = max(paired, start),
              opens = load(in + (kWhole ? kUndeleted : kBest) * stride + j);
      V uninserted = ungapped, inserted{};
      PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
        const V longer = load(in + (kDeletion + p) * stride + j);
        const V deleted =
            minus(max(longer, minus(opens, load(term(kOpen, p)))), load(term(kExtend, p)));
        store(out + (kDeletion + p) * stride + j, deleted);
        uninserted = max(uninserted, deleted);
      }
      PAIRALIGN_UNROLL for (int p = 0; p < kPieces; ++p) {
        const V sources = running_max(minus(uninserted, load(term(kLeaving, p))));
        const V source = max(shift_up<1>(sources), carried[p]);
        carried[p] = max(carried[p], splat<T>(sources[kWidth - 1]));
        inserted = max(inserted, minus(source, load(term(kArriving, p))));
      }
      store(out + j, max(uninserted, inserted));
      store(out + kPaired * stride + j, paired);
      if constexpr (kWhole) {
        store(out + kUndeleted * stride + j, max(ungapped, inserted));
        store(out + kUninserted * stride + j, uninserted);
      }
    }
    out[-1] = 0;
    store(out + count, V{});
    PAIRALIGN_UNROLL for (int plane = kDeletion; plane < kDeletion + kPieces + kWhole; ++plane) {
      store(out + plane * stride + count, V{});
    }
  }

  static constexpr Index kUsualRow = -1, kNoRow = -2;

  const Problem& problem_;
  const GapCosts& gaps_;
  const Score bias_;
  const Index lowest_, highest_, padded_, stride_;
  const int planes_;
  Index last_column_, priced_ = kNoRow, filled_ = 0;
  PairScores<T> pairs_;
  Buffer<T> costs_;
  Progress& progress_;
};

// The tie rule's walk back, which is shown one row after another.
template <class T>
class Walk {
  using Table = Rows<T>;
  using Row = typename Table::Row;

 public:
  Walk(const Problem& problem, const Table& table, End end)
      : i(end.i), j(end.j), problem_(problem), gaps_(problem.gaps), table_(table), end_(end) {}

  Index i, j;
  bool finished = false;

  // Takes row i, and leaves it upwards unless the path starts in it.
  void through(Row row) {
    const bool whole = gaps_.keeps_whole;
    if (move_ == 'D') {
      const Score source = table_.at(row, whole ? Table::kUndeleted : Table::kBest, j);
      if (source - gaps_.deletion_cost(j, deleted_) != score_) return ++deleted_, take('D', 1);
      score_ = source;
    } else {
      score_ = table_.at(row, Table::kBest, j);
    }
    while (!is_start()) {
      const bool paired = i && j && table_.at(row, Table::kPaired, j) == score_;
      if (problem_.options.gap_first || !paired) {
        const bool is_deleted = table_.at(row, Table::kDeletion, j) == score_ ||
                                table_.at(row, Table::kDeletion + gaps_.pieces - 1, j) == score_;
        if (is_deleted && !(whole && move_ == 'D')) return deleted_ = 1, take('D', 1);
        if (!(whole && move_ == 'I') && take_insertion(row)) continue;
      }
      if (!paired) throw std::logic_error("pairalign: no move explains a cell");
      const WideCode target = problem_.pair.target.codes[i - 1];
      const WideCode query = problem_.pair.query.codes[j - 1];
      const ScaledScoring& scoring = problem_.scoring;
      const bool same = scoring.has_matrix() ? scoring.is_match(target, query) : target == query;
      return take(same ? '=' : 'X', 1);
    }
    finished = true;
  }

  Path finish() {
    if (run_) runs_.push_back(make_run(move_, run_));
    const Index rows = problem_.rows, columns = problem_.columns;
    if (problem_.options.backwards)
      return {end_.score, std::move(runs_), rows - end_.i, rows - i, columns - end_.j, columns - j};
    std::reverse(runs_.begin(), runs_.end());
    return {end_.score, std::move(runs_), i, end_.i, j, end_.j};
  }

 private:
  bool is_start() const {
    const Boundary& boundary = problem_.options.boundary;
    const Overhangs& free = problem_.free;
    if (i ? !j && i <= free.target_start : j <= free.query_start) return score_ == 0;
    return boundary.starts_anywhere && score_ == -boundary.start_penalty;
  }

  // The shortest that explains the score, if any does.
  bool take_insertion(Row row) {
    for (Index k = j - 1; k >= table_.first(i); --k) {
      const Score best = table_.at(row, Table::kBest, k);
      const Score source = gaps_.keeps_whole ? table_.at(row, Table::kUninserted, k) : best;
      bool may_be_longer = false;
      for (int p = 0; p < gaps_.pieces; ++p) {
        const InsertionTerms from = gaps_.insertion(p, i, k), to = gaps_.insertion(p, i, j);
        if (source - from.leaving - to.arriving == score_) {
          score_ = source;
          take('I', j - k);
          return true;
        }
        // A longer gap would pass through this cell, which must then score enough itself.
        may_be_longer |= best - (to.arriving - from.arriving) >= score_;
      }
      if (!may_be_longer) break;
    }
    return false;
  }

  void take(char move, Index length) {
    if (move != move_ && run_) runs_.push_back(make_run(move_, std::exchange(run_, 0)));
    move_ = move, run_ += length;
    i -= length * (move != 'I'), j -= length * (move != 'D');
  }

  const Problem& problem_;
  const GapCosts& gaps_;
  const Table& table_;
  const End end_;
  Score score_ = 0;  // At this cell, or inside a deletion at its far end.
  char move_ = 0;
  Index run_ = 0, deleted_ = 0;
  Runs runs_;
};

// One pass down the table for the end, and as many over parts of it as the traceback needs.
template <class T>
class Passes {
  using Row = typename Rows<T>::Row;

 public:
  Passes(const Problem& problem, Score bias, Index margin, Progress& progress)
      : problem_(problem), table_(problem, bias, margin, progress), spare_(3 * table_.row_size()) {}

  // Whatever the score, if there is no `trace`.
  Path solve(bool trace) {
    // A small table is kept whole. Of a larger, filling rows again is quicker than storing them.
    constexpr Index kBytesInCache = 1 << 20, kMostBytes = 256 << 20;
    const Index row_bytes = table_.row_size() * Index{sizeof(T)}, count = problem_.rows + 1;
    const Index room = std::min(problem_.options.max_memory, kMostBytes) / row_bytes;
    const Index whole = std::min(room, kBytesInCache / row_bytes);
    const Row top = table_.first_row(&spare_[2 * table_.row_size()], spare_.data());
    const Kept kept = down(top, problem_.rows, trace ? spacing(count, whole, room) : count, true);
    table_.report();
    if (!trace) return {end_.score, {}};
    if (end_.score < problem_.options.min_score) return {};
    Walk<T> walk(problem_, table_, end_);
    up(kept, walk, room / 2);
    table_.report();
    return walk.finish();
  }

 private:
  // A row, and after it every so many.
  struct Kept {
    Row top;
    Index spacing;
    Buffer<T> others;
  };

  static Index spacing(Index count, Index whole, Index room) {
    if (count <= std::max<Index>(whole, 2)) return 1;
    const Index most = std::max<Index>(room / 2, 2);
    return std::max((count + most - 1) / most, static_cast<Index>(std::sqrt(count)));
  }

  Kept down(Row top, Index last, Index every, bool finds_end) {
    const Index size = table_.row_size();
    Kept kept{top, every, Buffer<T>((last - top.i) / every * size)};
    T* next = kept.others.data();
    Index due = top.i + every;
    for (Row row = top;;) {
      if (finds_end) offer_ends(row);
      if (row.i == last) return kept;
      T* data = &spare_[(row.i & 1) * size];
      if (row.i + 1 == due) data = std::exchange(next, next + size), due += every;
      row = table_.next_row(row, data);
    }
  }

  void up(const Kept& kept, Walk<T>& walk, Index room) {
    while (!walk.finished && walk.i >= kept.top.i) {
      const Index number = (walk.i - kept.top.i) / kept.spacing;
      const Row row = number ? Row{&kept.others[(number - 1) * table_.row_size()],
                                   kept.top.i + number * kept.spacing}
                             : kept.top;
      if (row.i == walk.i) {
        walk.through(row);
      } else {
        table_.stop_at(walk.j);
        up(down(row, walk.i, spacing(walk.i - row.i + 1, room, room), false), walk, room / 2);
      }
    }
  }

  PAIRALIGN_INLINE void offer_ends(Row row) {
    const Boundary& boundary = problem_.options.boundary;
    const auto offer = [&](Index j, Score penalty) {
      const Score score = table_.at(row, Rows<T>::kBest, j) - penalty;
      if (score > end_.score || (score == end_.score && row.i == end_.i && j < end_.j))
        end_ = {score, row.i, j};
    };
    if (boundary.ends_anywhere) {
      const Index j = table_.best_column(row, end_.score + boundary.end_penalty);
      if (j >= 0) offer(j, boundary.end_penalty);
    }
    if (row.i < problem_.rows - problem_.free.target_end) return;
    const Index hanging = row.i == problem_.rows ? problem_.free.query_end : 0;
    for (Index j = problem_.columns - hanging; j <= problem_.columns; ++j) offer(j, 0);
  }

  const Problem& problem_;
  Rows<T> table_;
  Buffer<T> spare_;  // Two rows that are not kept, and the first.
  End end_;
};

// From corner to corner, a path that leaves a band goes margin + 1 diagonals out and back. Each
// costs it a pair, a deleted letter and an inserted one. This gives the margin outside which every
// path scores less than `lower_bound`.
Index margin_for(const Problem& problem, Score lower_bound) {
  const Score deleted = problem.gaps.cheapest_deleted, inserted = problem.gaps.cheapest_inserted;
  // Never less than two gap letters, so that going further out never gains.
  const Score pair = std::max(problem.scoring.best_pair, -(deleted + inserted));
  const Score most = problem.shorter() * pair - (problem.rows - problem.shorter()) * deleted -
                     (problem.columns - problem.shorter()) * inserted;
  const Score step = pair + deleted + inserted;
  return step ? std::clamp<Index>((most - lower_bound) / step, 0, problem.shorter())
              : problem.shorter();
}

template <class T>
Path solve(const Problem& problem, Score bias, bool trace, Progress& progress) {
  const Options& options = problem.options;
  const bool has_band = !options.boundary.starts_anywhere && !options.boundary.ends_anywhere &&
                        problem.free.none() && !problem.pair.scores_of_row;
  const bool forced = options.force == Force::kBand;
  Index margin = problem.shorter();
  // A narrow band goes first, for a score that proves how wide the band must be.
  const Index guess = forced ? 0 : 32 + margin / 128;
  const Index width = std::abs(problem.rows - problem.columns) + 2 * guess;
  if (has_band && (forced || (options.force != Force::kFull && 6 * width < problem.columns))) {
    const Score found = Passes<T>(problem, bias, guess, progress).solve(false).score;
    margin = margin_for(problem, std::max(found, options.min_score));
    if (margin <= guess && (!trace || found < options.min_score)) return {found, {}};
  }
  progress.expect(static_cast<double>(problem.rows) *
                  static_cast<double>(std::min(problem.columns, width + 2 * margin)));
  return Passes<T>(problem, bias, margin, progress).solve(trace);
}

}  // namespace

Path prefix_scan(const ScaledScoring& scoring, const Options& options, const WidePair& pair,
                 bool trace, Progress& progress) {
  const Index rows = pair.target.length, columns = pair.query.length;
  const Problem problem{scoring,
                        options,
                        pair,
                        rows,
                        columns,
                        options.boundary.overhangs(rows, columns),
                        GapCosts(scoring, options.boundary, rows, columns)};
  const Range range(problem);
  const Score largest = std::max(range.largest, pair.alphabet);
  Path path = largest <= INT16_MAX   ? solve<std::int16_t>(problem, range.bias, trace, progress)
              : largest <= INT32_MAX ? solve<std::int32_t>(problem, range.bias, trace, progress)
                                     : solve<std::int64_t>(problem, range.bias, trace, progress);
  return path.score < options.min_score ? Path{} : std::move(path);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
