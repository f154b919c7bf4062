// Many pairs at once under unit costs: one in each 16-bit lane, 16 rows to a word, column by
// column.
//
// Recurrence. That of myers.hpp.
//
// The band. A word above the band keeps its bits, so its cells grow by one in each column; a word
// below keeps those of the first column, which all rise. Both are costs of real paths, so no cell
// comes out too low, and a cell is exact if one of its best paths stays in the band.
//
// No overflow. A cost is at most the sum of two lengths, which kLongestInMyersLanes bounds.
//
// Tie rule. D0 and Ph share a word, since no rule asks for both. Ends are taken by row, then
// column.
#include "kernels/interleave.hpp"
#include "kernels/lanes.hpp"
#include "kernels/myers.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Word = std::uint16_t;
using Bits = Vector<Word>;
using Number = std::int16_t;
using Numbers = Vector<Number>;
constexpr int kWidth = kLanes<Word>, kBits = kRowsPerLaneWord;
constexpr Number kDearest = 2 * kLongestInMyersLanes + 1;

PAIRALIGN_INLINE Numbers number(Index value) { return splat(static_cast<Number>(value)); }

// The bits of a word that stand for the first `rows` rows.
PAIRALIGN_INLINE Bits first_rows(Numbers rows, Index word) {
  const Numbers count = max(rows - number(word * kBits), Numbers{});
#if PAIRALIGN_VECTOR_BYTES == 64
  return ~(Bits)_mm512_sllv_epi16(_mm512_set1_epi16(-1), (__m512i)count);
#else
  Bits bits = (Bits)count & 1;
  bits = count & 2 ? bits << 2 | 3 : bits;
  bits = count & 4 ? bits << 4 | 15 : bits;
  bits = count & 8 ? bits << 8 | 255 : bits;
  return bits | (Bits)(count >= kBits);
#endif
}

// How much the cost goes up over the rows of each lane's column that are set in `rows`.
PAIRALIGN_INLINE Numbers rise_over(MyersColumn<Bits> column, Bits rows) {
  Bits a = column.pv & rows, b = ~(column.mv & rows);
  a -= a >> 1 & 0x5555, b -= b >> 1 & 0x5555;
  Bits sum = (a & 0x3333) + (a >> 2 & 0x3333) + (b & 0x3333) + (b >> 2 & 0x3333);
  sum = (sum & 0x0F0F) + (sum >> 4 & 0x0F0F);
  return (Numbers)((sum & 0xFF) + (sum >> 8)) - kBits;
}

PAIRALIGN_INLINE Number largest(Numbers numbers) {
  Number lanes[kWidth], most = std::numeric_limits<Number>::min();
  store(lanes, numbers);
  for (const Number value : lanes) most = std::max(most, value);
  return most;
}

PAIRALIGN_INLINE bool all_set(Numbers mask) { return equal_bits(mask, Numbers{}) == 0; }

struct Ends {
  Numbers cost, i, j;
};

// One vector of targets, against one query for all or a query for each.
class MyersLanes {
  struct State {
    MyersColumn<Bits> column;
    Bits inside, last;  // The rows that the target has, and its last one.
  };
  struct Trace {
    Bits pv, d0_or_ph;
  };
  struct Band {
    Index lowest, highest, words;
    Index first_word(Index j) const { return std::max<Index>(j - 1 - highest, 0) / kBits; }
    Index end_word(Index j) const { return std::min((j - 1 - lowest) / kBits + 1, words); }
  };

 public:
  // Idle lanes repeat the first lane's length, so that they widen no band.
  MyersLanes(const ScaledScoring& scoring, const Options& options, const Letters* targets,
             int count, int alphabet, LaneScratch& scratch)
      : scoring_(scoring),
        options_(options),
        free_(options.boundary.free_ends),
        unit_(-scoring.mismatch),
        count_(count),
        planes_(alphabet <= 4 ? 2 : 32 - __builtin_clz(alphabet - 1)),
        scratch_(scratch) {
    if (options.min_score != kRejected) {
      most_wanted_ = static_cast<Number>(
          options.min_score > 0 ? -1 : std::min<Score>(-options.min_score / unit_, kDearest));
    }
    rows_ = lengths_of(targets);
    longest_ = largest(rows_), shortest_ = -largest(-rows_);
    words_ = (longest_ + kBits - 1) / kBits;
    scratch.rows.reserve(words_ * (sizeof(State) + planes_ * kVectorBytes));
    states_ = reinterpret_cast<State*>(scratch.rows.data());
    target_bits_ = reinterpret_cast<Bits*>(states_ + words_);
    const Bits* letters = interleaved(targets, longest_);
    for (Index w = 0; w < words_; ++w) {
      states_[w].inside = first_rows(rows_, w);
      states_[w].last = states_[w].inside ^ first_rows(rows_ - 1, w);
      for (int plane = 0; plane < planes_; ++plane) {
        const Bits bit = splat(static_cast<Word>(1 << plane));
        Bits low{}, high{};
        PAIRALIGN_UNROLL for (int r = kBits / 2 - 1; r >= 0; --r) {
          low = low + low + (letters[w * kBits + r] & bit);
          high = high + high + (letters[w * kBits + kBits / 2 + r] & bit);
        }
        target_bits_[w * planes_ + plane] = low >> plane | high << (kBits / 2 - plane);
      }
    }
  }

  // A query for each lane.
  void run(LaneGroup& group, bool trace, Progress& progress) {
    columns_ = lengths_of(group.queries);
    const Index columns = largest(columns_);
    letters_ = interleaved(group.queries, columns);
    band_ = {group.lowest, group.highest, words_};
    if (trace) {
      stride_ = std::min(words_, (group.highest - group.lowest) / kBits + 2);
      scratch_.trace.reserve(columns * stride_ * sizeof(Trace));
      trace_ = reinterpret_cast<Trace*>(scratch_.trace.data());
    }
    const Fill chosen =
        free_.query_end
            ? (trace ? &MyersLanes::fill<kOwn, true, true> : &MyersLanes::fill<kOwn, false, true>)
            : (trace ? &MyersLanes::fill<kOwn, true, false>
                     : &MyersLanes::fill<kOwn, false, false>);
    const Ends ends = pass(chosen, columns, most_wanted_);
    for (int lane = 0; lane < count_; ++lane) {
      const End end{-unit_ * ends.cost[lane], ends.i[lane], ends.j[lane]};
      if (!trace || end.score < group.least_traced[lane]) {
        group.paths[lane]->score = end.score;
        continue;
      }
      *group.paths[lane] = trace_back(lane, group.targets[lane], group.queries[lane], end);
    }
    report(progress);
  }

  // The same queries for every lane. `guess` is a cost that the last pairs stayed within.
  void run(const LaneGrid& grid, const Placed* targets, const Placed* queries, Index query_count,
           Index& guess, Progress& progress) {
    tabulate_matches(grid.alphabet);
    bool adjacent = count_ == kWidth;
    for (int lane = 0; lane < count_; ++lane)
      adjacent &= targets[lane].place == targets[0].place + lane;
    const bool banded = free_.none() && words_ > 2;
    const Fill chosen = free_.query_end ? &MyersLanes::fill<kShared, false, true>
                                        : &MyersLanes::fill<kShared, false, false>;
    band_ = {-kDearest, kDearest, words_};
    Numbers ready[kTogether];
    for (Index q = 0, first_ready = 0, end_ready = 0; q < query_count; ++q) {
      const Placed* const query = queries + q;
      const Index columns = query->letters.length;
      Score* const out = grid.scores + query->place;
      if (adjacent && q + kRowsAhead < query_count) {
        const Score* later = grid.scores + query[kRowsAhead].place + targets[0].place;
        PAIRALIGN_UNROLL for (int k = 0; k <= kWidth; k += 8) __builtin_prefetch(later + k, 1);
      }
      if (q >= end_ready && words_ == 1 && free_.none() && q + kTogether <= query_count &&
          query[kTogether - 1].letters.length == columns) {
        in_one_word(query, ready);
        first_ready = q, end_ready = q + kTogether;
      }
      query_ = query->letters.codes, columns_ = number(columns);
      const Numbers costs = q < end_ready ? ready[q - first_ready]
                            : banded      ? in_a_band(chosen, columns, guess)
                                          : pass(chosen, columns, kDearest).cost;
      if (adjacent) {
        write_scores(costs, out + targets[0].place);
      } else {
        Score scores[kWidth];
        write_scores(costs, scores);
        for (int lane = 0; lane < count_; ++lane) out[targets[lane].place] = scores[lane];
      }
      if (filled_ > kWordsPerReport) report(progress);
    }
    report(progress);
  }

 private:
  enum Queries { kOwn, kShared };
  using Fill = void (MyersLanes::*)(Index, Index);
  static constexpr int kTogether = 4;
  static constexpr Index kWordsPerReport = 1 << 16;
  static constexpr int kRowsAhead = 6;  // Rows of scores lie far apart, so they are fetched early.

  Numbers lengths_of(const Letters* sequences) const {
    Number lengths[kWidth];
    for (int lane = 0; lane < kWidth; ++lane)
      lengths[lane] = static_cast<Number>(sequences[lane < count_ ? lane : 0].length);
    return load(lengths);
  }

  // Idle lanes get the first lane's letters too.
  const Bits* interleaved(const Letters* sequences, Index longest) {
    Letters all[kWidth];
    if (count_ < kWidth) {
      for (int lane = 0; lane < kWidth; ++lane) all[lane] = sequences[lane < count_ ? lane : 0];
      sequences = all;
    }
    scratch_.letters.reserve(interleaved_length(longest) * kVectorBytes);
    interleave(sequences, kWidth, longest, 0, reinterpret_cast<Number*>(scratch_.letters.data()));
    return reinterpret_cast<const Bits*>(scratch_.letters.data());
  }

  void tabulate_matches(int alphabet) {
    scratch_.scores.reserve(alphabet * words_ * kVectorBytes);
    matches_ = reinterpret_cast<Bits*>(scratch_.scores.data());
    for (int letter = 0; letter < alphabet; ++letter) {
      for (Index w = 0; w < words_; ++w) {
        Bits match = ~Bits{};
        for (int plane = 0; plane < planes_; ++plane) {
          const Bits bits = target_bits_[w * planes_ + plane];
          match &= letter >> plane & 1 ? bits : ~bits;
        }
        matches_[letter * words_ + w] = match;
      }
    }
  }

  // The global costs of kTogether queries of one length. Each alone would wait for its last column.
  [[gnu::noinline]] void in_one_word(const Placed* queries, Numbers* costs) {
    const Index columns = queries->letters.length;
    MyersColumn<Bits> column[kTogether];
    for (Index j = 0; j < columns; ++j) {
      PAIRALIGN_UNROLL for (int k = 0; k < kTogether; ++k) {
        column[k].advance(matches_[queries[k].letters.codes[j]], {});
      }
    }
    PAIRALIGN_UNROLL for (int k = 0; k < kTogether; ++k) {
      costs[k] = number(columns) + rise_over(column[k], states_[0].inside);
    }
    filled_ += kTogether * columns;
  }

  // A path that costs k and ends on diagonal d keeps to the diagonals (d - k) / 2 to (d + k) / 2.
  // Where the guess is too low, the costs that it gives are those of real paths, and so high
  // enough.
  Numbers in_a_band(Fill chosen, Index columns, Index& guess) {
    for (Index most = std::min<Index>(guess, most_wanted_);;) {
      const Index low = std::max(columns - longest_, -most),
                  high = std::min(columns - shortest_, most);
      band_ = {std::min<Index>((low - most) / 2, 0), std::max<Index>((high + most) / 2, 0), words_};
      const Numbers costs = pass(chosen, columns, most == most_wanted_ ? most : kDearest).cost;
      const Index needed = std::min(largest(costs), most_wanted_);
      if (needed <= most) {
        guess = std::max(needed + needed / 4 + 2, guess - guess / 8);
        return costs;
      }
      most = needed;
    }
  }

  // May give kDearest for all, once all are sure to cost more than `most`.
  PAIRALIGN_INLINE Ends pass(Fill chosen, Index columns, Index most) {
    const Numbers kept = number(options_.boundary.min_overlap);
    const Numbers free_rows = free_.target_start ? rows_ - kept : Numbers{};
    free_columns_ = free_.query_start ? columns_ - kept : Numbers{};
    for (Index w = 0; w < words_; ++w) {
      states_[w].column = {free_.target_start ? ~first_rows(free_rows, w) : ~Bits{}, Bits{}};
    }
    last_row_ = rows_ - free_rows;
    row_end_ = {last_row_, rows_, Numbers{}};
    Index done = 0;
    // Cost never falls along a diagonal. Unrelated letters pass `most` in about twice as many
    // columns.
    for (Index next = 2 * most + kBits; free_.none() && next + kBits < columns; next *= 2) {
      (this->*chosen)(std::exchange(done, next), next);
      const Numbers column = min(columns_, number(done)), rows = rows_ - columns_ + column;
      Numbers cost = column;
      for (Index w = 0; w < std::min(words_, (done - band_.lowest) / kBits + 1); ++w) {
        cost += rise_over(states_[w].column, first_rows(rows, w));
      }
      if (all_set(max(cost, rows_ - columns_) > number(most)))
        return {number(kDearest), rows_, columns_};
    }
    (this->*chosen)(done, columns);
    if (free_.target_end) return best_end();
    if (free_.query_end) return row_end_;
    Numbers cost = columns_ - free_columns_;
    for (Index w = 0; w < words_; ++w) cost += rise_over(states_[w].column, states_[w].inside);
    return {cost, rows_, columns_};
  }

  // Fills the columns after `from`, up to `to`. A lane stands still once its query is used up.
  template <Queries kQueries, bool kTrace, bool kRowEnds>
  void fill(Index from, Index to) {
    State* const states = states_;
    const Band band = band_;
    const Index words = words_, kept = options_.boundary.min_overlap;
    const int planes = planes_;
    const Bits *const target_bits = target_bits_, *const matches = matches_;
    const Code* const query = query_;
    const Numbers columns = columns_, free_columns = free_columns_;
    const bool gap_first = options_.gap_first;
    Index filled = 0;
    Numbers column = number(from);
    for (Index j = from + 1; j <= to; ++j) {
      column += 1;
      const Index first = band.first_word(j), end = band.end_word(j);
      filled += end - first;
      Bits lacks[8];  // All ones where the query's letter lacks each bit.
      const Bits* column_matches = nullptr;
      if constexpr (kQueries == kOwn) {
        const Bits letter = letters_[j - 1];
        lacks[0] = (letter & 1) - 1, lacks[1] = (letter >> 1 & 1) - 1;
        for (int plane = 2; plane < planes; ++plane) lacks[plane] = (letter >> plane & 1) - 1;
      } else {
        column_matches = matches + query[j - 1] * words;
      }
      const Bits lacks_first = kQueries == kOwn ? lacks[0] : Bits{};
      const Bits lacks_second = kQueries == kOwn ? lacks[1] : Bits{};
      Trace* const trace = kTrace ? trace_ + (j - 1) * stride_ : nullptr;
      MyersCarry<Bits> carry{top_bit((Bits)(column - 1 - free_columns)), Bits{}};
      Bits last_ph{}, last_mh{};
      for (Index w = first; w < end; ++w) {
        Bits match;
        if constexpr (kQueries == kOwn) {
          const Bits* bits = target_bits + w * planes;
          match = as_is(bits[0] ^ lacks_first) & (bits[1] ^ lacks_second);
          for (int plane = 2; plane < planes; ++plane) match &= bits[plane] ^ lacks[plane];
        } else {
          match = column_matches[w];
        }
        MyersColumn<Bits> next = states[w].column;
        const MyersStep<Bits> step = next.advance(match, carry);
        carry = step.carry();
        auto& [pv, mv] = states[w].column;
        pv = kQueries != kOwn ? next.pv : column > columns ? pv : next.pv;
        mv = kQueries != kOwn ? next.mv : column > columns ? mv : next.mv;
        if (kTrace) trace[w - first] = {next.pv, gap_first ? ~step.not_ph : step.d0};
        if (kRowEnds) last_ph |= ~step.not_ph & states[w].last, last_mh |= step.mh & states[w].last;
      }
      if constexpr (kRowEnds) {
        last_row_ += (Numbers)(last_ph == 0) - (Numbers)(last_mh == 0);
        const Numbers cost = column > columns ? row_end_.cost : last_row_;
        const Numbers earlier = j <= kept ? number(kDearest) : row_end_.cost;
        row_end_.j = cost < earlier ? column : row_end_.j;
        row_end_.cost = min(cost, earlier);
      }
    }
    filled_ += filled;
  }

  // The first of the best ends in the last column, or in the last row if that comes before.
  Ends best_end() const {
    const Index kept = options_.boundary.min_overlap;
    Numbers cost = columns_ - free_columns_, row{};
    Ends end{cost, row, columns_};
    for (Index w = 0; w < words_; ++w) {
      Bits pv = states_[w].column.pv & states_[w].inside,
           mv = states_[w].column.mv & states_[w].inside;
      for (Index i = w * kBits + 1; i <= (w + 1) * kBits; ++i, pv >>= 1, mv >>= 1) {
        cost += (Numbers)(pv & 1) - (Numbers)(mv & 1), row += 1;
        if (i == kept) end.cost = number(kDearest);
        end.i = cost < end.cost ? row : end.i;
        end.cost = min(cost, end.cost);
      }
    }
    if (!free_.query_end) return end;
    const Numbers in_row = (row_end_.cost < end.cost) | (end.i == rows_);
    return {min(end.cost, row_end_.cost), in_row ? rows_ : end.i, in_row ? row_end_.j : end.j};
  }

  PAIRALIGN_INLINE void write_scores(Numbers costs, Score* out) const {
    Number lanes[kWidth];
    store(lanes, costs);
    const Score most = most_wanted_;
    if (unit_ == 1 && most == kDearest) {
      for (int lane = 0; lane < kWidth; ++lane) out[lane] = static_cast<Number>(-lanes[lane]);
    } else {
      const Score unit = unit_;
      for (int lane = 0; lane < kWidth; ++lane)
        out[lane] = lanes[lane] > most ? kRejected : -unit * lanes[lane];
    }
  }

  void report(Progress& progress) {
    progress.add_cells("myers lanes", std::max<Index>(filled_, 0) * kBits * count_);
    filled_ = 0;
  }

  Path trace_back(int lane, Letters target, Letters query, End end) const {
    Traceback traceback(scoring_, options_, target, query, end);
    for (traceback.skip_matches(); traceback.i > 0 && traceback.j > 0; traceback.skip_matches()) {
      const std::size_t row = traceback.i - 1, column = traceback.j - 1;
      const Trace& bits = trace_[column * stride_ + row / kBits - band_.first_word(traceback.j)];
      traceback.take_unit_step(bits.pv[lane] >> row % kBits & 1,
                               bits.d0_or_ph[lane] >> row % kBits & 1);
    }
    return traceback.finish();
  }

  Numbers rows_, columns_, free_columns_;
  Numbers last_row_;  // Its cost in the column just filled.
  Ends row_end_;      // The first of the best ends in the last row, so far.
  const ScaledScoring& scoring_;
  const Options& options_;
  const Overhangs free_;
  const Score unit_;
  const int count_, planes_;
  LaneScratch& scratch_;
  Number most_wanted_ = kDearest;
  Index longest_, shortest_, words_, stride_ = 0, filled_ = 0;
  Band band_{};
  State* states_;
  Bits* target_bits_;  // For each word, a plane for each bit of the codes.
  Bits* matches_ = nullptr;
  const Bits* letters_ = nullptr;
  const Code* query_ = nullptr;
  Trace* trace_ = nullptr;
};

}  // namespace

void myers_lanes(const ScaledScoring& scoring, const Options& options, LaneGroup& group, bool trace,
                 LaneScratch& scratch, Progress& progress) {
  MyersLanes(scoring, options, group.targets, group.count, group.alphabet, scratch)
      .run(group, trace, progress);
}

void myers_grid(const ScaledScoring& scoring, const Options& options, const LaneGrid& grid,
                LaneScratch& scratch, Progress& progress) {
  // Enough queries to repay preparing the targets, and few enough that their scores stay cached.
  constexpr Index kQueriesAtOnce = 256;
  Index guess = kBits;
  for (Index q = 0; q < grid.query_count; q += kQueriesAtOnce) {
    for (Index t = 0; t < grid.target_count; t += kWidth) {
      const int count = static_cast<int>(std::min<Index>(grid.target_count - t, kWidth));
      Letters targets[kWidth];
      for (int lane = 0; lane < count; ++lane) targets[lane] = grid.targets[t + lane].letters;
      MyersLanes(scoring, options, targets, count, grid.alphabet, scratch)
          .run(grid, grid.targets + t, grid.queries + q,
               std::min(grid.query_count - q, kQueriesAtOnce), guess, progress);
    }
  }
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
