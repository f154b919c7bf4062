// Wavefronts for nearly identical pairs (Marco-Sola et al., 2021). In global mode the work grows
// with the square of the cost, and hardly at all with the length. Where the target's start is free,
// the first front has a diagonal for each place at which a path may start.
//
// Recurrence. With a free match, cost never falls along a diagonal k = j - i. So it is enough to
// know front[s][k], the last row of diagonal k that costs at most s:
//
//     inserted[s][k] = max(front[s - open - extend][k - 1], inserted[s - extend][k - 1])
//     deleted[s][k]  = max(front[s - open - extend][k + 1], deleted[s - extend][k + 1]) + 1
//     front[s][k]    = max(front[s - 1][k], front[s - mismatch][k] + 1, inserted, deleted),
//                      then on over any matching letters
//
// Pruning. Under a ceiling on the cost, a diagonal is dropped once the gap from it to the nearest
// end would pass the ceiling. What is kept depends only on what is kept, so it stays exact. A tight
// ceiling halves the work. It comes from a probe: a narrow run that follows the leading diagonal.
//
// No overflow. Rows are below 2^30, and kNowhere rises by at most one for each unit of cost.
//
// Tie rule. The usual traceback follows how each front was reached, which breaks ties its own way.
// For a path this one keeps every front, and asks them the tie rule's question: does that cell cost
// at most s?
#include <utility>

#include "kernels/vectors.hpp"
#include "kernels/wavefronts.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Row = std::int32_t;
using V = Vector<Row>;
constexpr int kWidth = kLanes<Row>;
constexpr Row kNowhere = -(1 << 30);
constexpr Index kFewDiagonals = 10;  // Fewer are followed sooner one by one than by a gather.

// kPieces is 0 for linear gaps.
template <int kPieces>
class Wavefronts {
 public:
  Wavefronts(const ScaledScoring& scoring, const Pair& pair, Score most_cost, bool keeps_all)
      : costs_(scoring.costs),
        pair_(pair),
        keeps_all_(keeps_all),
        margin_((costs_.dearest_step() / costs_.gaps[0].extend + 2) + kWidth),
        widest_(std::min(most_cost / costs_.gaps[0].extend, std::max(pair.rows, pair.columns))),
        leftmost_(widest_ + std::clamp<Index>(pair.rows - pair.columns, 0, pair.free.target_start)),
        behind_(costs_.dearest_step()),
        fronts_(behind_ + most_cost + 1),
        gap_width_(leftmost_ + widest_ + 2 + kWidth),
        gap_count_(kPieces ? 2 * gap_width_ * (ring(0) + (kPieces - 1) * ring(1)) : 0),
        gaps_(gap_count_ + nowhere_count() + kWidth) {
    use_block(first_block_, std::size(first_block_));
    // Costs below zero reach nowhere.
    const Row* nowhere = &gaps_[gap_count_ + nowhere_count() - margin_];
    for (Score s = -behind_; s < 0; ++s) front(s) = {nowhere, 0, 0};
    fill_nowhere(&gaps_[gap_count_], nowhere_count());
  }

  // Adds the front for the next cost, on the diagonals from `low` to `high`, and tells how many it
  // has. Neither end may move out by more than a diagonal for each extension's cost.
  Index advance(Index low, Index high) {
    const Score s = ++cost_;
    while (costs_.gap_cost(reach_ + 1) <= s) ++reach_;
    const Index lowest = -std::min({reach_ + pair_.free.target_start, pair_.rows, leftmost_});
    const Index highest = std::min(reach_, pair_.columns);
    low = std::clamp(low, lowest, highest), high = std::clamp(high, lowest, highest);
    if (kPieces && std::max(-low, high) >= cleared_) clear_gaps(2 * std::max(-low, high) + kWidth);
    Row* const out = take(high - low + 1) - low;
    front(s) = {out, static_cast<Row>(low), static_cast<Row>(high)};
    if (s > 0) {
      fill(s, front(s - 1).rows, out, low, high);
    } else if (low == 0) {
      out[0] = static_cast<Row>(matching(pair_.target, pair_.query));
    } else {
      for (Index k = low; k <= high; k += kWidth)
        store(out + k, static_cast<Row>(-k) - lane_numbers<Row>());
      fill(s, out, out, low, high);
    }
    fill_nowhere(out + high + 1, margin_);
    return high - low + 1;
  }

  // Passes over the next cost, which no path has.
  void repeat() {
    ++cost_, front(cost_) = front(cost_ - 1);
    for (int p = 0; p < kPieces; ++p) turn_ring(p);
  }

  Score cost() const { return cost_; }
  // How often a diagonal had to be followed on its own.
  Index long_matches() const { return long_matches_; }

  // Does cell (i, j) cost at most s?
  bool within(Score s, Index i, Index j) const {
    return s >= 0 && j - i >= front(s).low && j - i <= front(s).high && front(s).rows[j - i] >= i;
  }

  // The first row in which the last front has reached a permitted end, if it has.
  std::optional<Index> end_row() const {
    const Front& last = front(cost_);
    const Index corner = pair_.columns - pair_.rows, low = std::max<Index>(last.low, corner);
    const Index high = std::min<Index>(last.high, corner + pair_.free.target_end);
    for (Index k = high; k >= low; --k) {
      for (; k - low >= kWidth; k -= kWidth) {
        const V left = static_cast<Row>(pair_.columns - (k - kWidth + 1)) - lane_numbers<Row>();
        if (equal_bits(load(last.rows + k - kWidth + 1), left)) break;
      }
      if (last.rows[k] + k == pair_.columns) return last.rows[k];
    }
    return std::nullopt;
  }

  // The diagonal on which the last front has used the most letters of both sequences together.
  struct Leader {
    Index diagonal, letters;
  };
  Leader leader() const {
    const Front& last = front(cost_);
    Leader best{0, 0};
    for (Index k = last.low; k <= last.high; ++k) {
      const Index letters =
          2 * Index{last.rows[k]} + k + std::clamp<Index>(k, -pair_.free.target_start, 0);
      if (letters > best.letters) best = {k, letters};
    }
    return best;
  }

 private:
  struct Front {
    const Row* rows;  // Indexed by diagonal, with `margin_` entries of kNowhere on either side.
    Row low, high;
  };
  struct Block {
    Buffer<Row> rows;
    Score last_cost = 0;  // Of the last front in it.
  };
  Index nowhere_count() const { return 2 * margin_ + (pair_.free.target_start ? leftmost_ : 0); }
  Front& front(Score s) const { return fronts_[s + behind_]; }

  // Gap fronts are needed again only one extension later, so each piece has a ring of them.
  Index ring(int piece) const { return costs_.gaps[piece].extend + 1; }
  void turn_ring(int p) { slot_[p] = slot_[p] + 1 == ring(p) ? 0 : slot_[p] + 1; }
  Row* gap_front(int piece, Index slot) const {
    return &gaps_[2 * gap_width_ * (piece * ring(0) + slot) + leftmost_ + 1];
  }

  // Most runs end long before their ceiling, so the rings are made ready only as fronts widen.
  [[gnu::noinline]] void clear_gaps(Index reach) {
    const Index before = std::exchange(cleared_, reach);
    const auto left = [&](Index k) { return -std::min(k, leftmost_ + 1); };
    const auto right = [&](Index k) { return k ? std::min(k, widest_ + 1) + kWidth : 0; };
    for (Row* rows = gap_front(0, 0); rows < &gaps_[gap_count_]; rows += gap_width_) {
      std::fill(rows + left(reach), rows + left(before), kNowhere);
      std::fill(rows + right(before), rows + right(reach), kNowhere);
    }
  }

  void fill(Score s, const Row* previous, Row* out, Index low, Index high) {
    constexpr int kSources = kPieces ? kPieces : 1;
    const Row* mismatched = front(s - costs_.mismatch).rows;
    const Row *opened[kSources], *extended[kSources] = {};
    Row* fresh[kSources] = {};
    PAIRALIGN_UNROLL for (int p = 0; p < kSources; ++p) {
      opened[p] = front(s - costs_.gaps[p].open - costs_.gaps[p].extend).rows;
      if constexpr (kPieces > 0) {
        fresh[p] = gap_front(p, slot_[p]);
        turn_ring(p);
        extended[p] = gap_front(p, slot_[p]);
      }
    }
    const Code *target = pair_.target, *query = pair_.query;
    const bool is_narrow = kVectorBytes == 16 || high - low < kFewDiagonals;
    const V last_row = splat(static_cast<Row>(pair_.rows));
    const V last_column = splat(static_cast<Row>(pair_.columns));
    const Index deletions = gap_width_;
    V diagonal = lane_numbers<Row>() + static_cast<Row>(low);
    for (Index k = low; k <= high; k += kWidth, diagonal += kWidth) {
      V row = max(load(previous + k), load(mismatched + k) + 1);
      PAIRALIGN_UNROLL for (int p = 0; p < kSources; ++p) {
        V inserted = load(opened[p] + k - 1), deleted = load(opened[p] + k + 1) + 1;
        if constexpr (kPieces > 0) {
          inserted = max(inserted, load(extended[p] + k - 1));
          deleted = max(deleted, load(extended[p] + deletions + k + 1) + 1);
          store(fresh[p] + k, inserted);
          store(fresh[p] + deletions + k, deleted);
        }
        row = max(row, max(inserted, deleted));
      }
      row = min(row, min(last_row, last_column - diagonal));
      is_narrow ? store(out + k, row) : follow_together(target, query, out, k, row, diagonal);
    }
    if (is_narrow) follow_each(target, query, out, low, high);
  }

  // Four letters settle nearly every diagonal. One that is nowhere compares the padding.
  PAIRALIGN_INLINE void follow_together(const Code* target, const Code* query, Row* out, Index k,
                                        V row, V diagonal) {
    const V differ =
        gather(target, row < 0 ? -4 : row) ^ gather(query, row < 0 ? -4 : row + diagonal);
    row = (differ & 0xFF) == 0 ? row + 1 : row;
    row = (differ & 0xFFFF) == 0 ? row + 1 : row;
    row = (differ & 0xFFFFFF) == 0 ? row + 1 : row;
    store(out + k, row);
    for (auto longer = equal_bits(differ, V{}); longer; longer &= longer - 1) {
      const Index at = k + __builtin_ctzll(longer);
      ++long_matches_;
      out[at] += static_cast<Row>(matching(target + out[at], query + out[at] + at));
    }
  }

  PAIRALIGN_INLINE void follow_each(const Code* target, const Code* query, Row* out, Index low,
                                    Index high) {
    for (Index k = low; k <= high; ++k) {
      const Index row = out[k];
      if (row < 0) continue;
      const std::uint64_t differ = eight_letters(target + row) ^ eight_letters(query + row + k);
      if (__builtin_expect(differ != 0, true)) {
        out[k] = static_cast<Row>(row + (__builtin_ctzll(differ) >> 3));
      } else {
        ++long_matches_;
        out[k] = static_cast<Row>(row + matching(target + row, query + row + k));
      }
    }
  }

  // May write up to a vector more.
  static void fill_nowhere(Row* rows, Index count) {
    for (Index k = 0; k < count; k += kWidth) store(rows + k, splat(kNowhere));
  }

  // Room for a front, after a margin and before room for the next margin.
  Row* take(Index count) {
    if (end_ - free_ < count + margin_ + kWidth) add_block(count);
    return std::exchange(free_, free_ + count + margin_);
  }

  [[gnu::noinline]] void add_block(Index count) {
    // Sizes that a thread keeps spare, and then one that takes huge pages.
    constexpr Index kSizes[] = {1 << 14, 1 << 17, 1 << 19, 1 << 19, 1 << 21};
    const Index usual = kSizes[keeps_all_ ? std::min(blocks_.size(), std::size(kSizes) - 1) : 0];
    const Index size = std::max(usual, count + 8 * margin_);
    if (current_) current_->last_cost = cost_ - 1;
    const auto is_dead = [&](const Block& block) { return block.last_cost < cost_ - behind_; };
    const auto dead =
        keeps_all_ ? blocks_.end() : std::find_if(blocks_.begin(), blocks_.end(), is_dead);
    current_ = dead == blocks_.end() ? &blocks_.emplace_back() : &*dead;
    // Rounding up spares an allocation for each of the next fronts, which are wider.
    current_->rows.reserve((size + usual - 1) / usual * usual);
    use_block(current_->rows.data(), size);
  }

  void use_block(Row* block, Index size) {
    fill_nowhere(block, margin_);
    free_ = block + margin_;
    end_ = block + size;
  }

  const Costs costs_;
  const Pair& pair_;
  const bool keeps_all_;  // Otherwise a front lasts only while later ones are made from it.
  const Index margin_, widest_, leftmost_;  // No diagonal is further right, or left.
  const Score behind_;
  SmallBuffer<Front, 256> fronts_;
  const Index gap_width_, gap_count_;
  SmallBuffer<Row, 2048> gaps_;
  Index slot_[2] = {0, 0}, cleared_ = 0;
  Row first_block_[4096];
  std::vector<Block> blocks_;
  Block* current_ = nullptr;
  Row *free_ = nullptr, *end_ = nullptr;
  Score cost_ = -1;
  Index long_matches_ = 0;
  Index reach_ = 0;  // The longest gap that the cost so far pays for.
};

// The cost of some alignment, if one within `most_cost` has no gap much longer than `radius`.
template <int kPieces>
[[gnu::noinline]] std::optional<Score> probe(const ScaledScoring& scoring, const Pair& pair,
                                             Score most_cost, Index radius, Progress& progress) {
  const Score extend = scoring.costs.gaps[0].extend;
  Wavefronts<kPieces> fronts(scoring, pair, most_cost, false);
  for (Index centre = 0;;) {
    for (Score step = 0; step < extend; ++step) {
      progress.add_cells("wavefronts", fronts.advance(centre - radius, centre + radius));
      if (fronts.end_row()) return fronts.cost();
      if (fronts.cost() == most_cost) return std::nullopt;
    }
    centre = std::clamp(fronts.leader().diagonal, centre - 1, centre + 1);
  }
}

template <int kPieces>
std::optional<Path> run(const ScaledScoring& scoring, const Options& options, const Pair& pair,
                        bool trace, const WavefrontBudget& budget, Progress& progress) {
  const Costs& costs = scoring.costs;
  const Index letters = pair.rows + pair.columns;
  const Score perfect = scoring.match * letters;  // Twice the score that no cost gives.
  const Score most_wanted =
      options.min_score == kRejected ? -kRejected : (perfect - 2 * options.min_score) / costs.unit;
  Wavefronts<kPieces> fronts(scoring, pair, budget.most_cost, trace);
  WavefrontForecast forecast(costs, budget);
  const auto share_done = [&] {
    return static_cast<double>(fronts.leader().letters + 1) /
           static_cast<double>(pair.free.none() ? letters : 2 * pair.columns);
  };
  const auto run_probe = [&](Index radius) {
    return pair.free.none() ? probe<kPieces>(scoring, pair, budget.most_cost, radius, progress)
                            : std::nullopt;
  };
  const Index corner = pair.columns - pair.rows;
  std::optional<Index> end_row;
  for (Index cells = 0; !end_row;) {
    const Score cost = fronts.cost();
    if (cost >= most_wanted) return Path{};
    if (forecast.should_give_up(cost, cells, fronts.long_matches(), share_done, run_probe))
      return std::nullopt;
    if (!costs.is_possible(cost + 1)) {
      fronts.repeat();
      continue;
    }
    // Division is much quicker in 32 bits.
    const auto spare = static_cast<std::uint32_t>(std::min(forecast.ceiling(), most_wanted) - cost);
    const auto extend = static_cast<std::uint32_t>(costs.gaps[0].extend);
    const Index radius = extend > 1 ? spare / extend : spare;
    const Index width = fronts.advance(corner - radius, corner + pair.free.target_end + radius);
    progress.add_cells("wavefronts", width), cells += width;
    end_row = fronts.end_row();
  }

  const End end{(perfect - costs.unit * fronts.cost()) / 2, *end_row, pair.columns};
  if (end.score < options.min_score) return Path{};
  if (!trace) return Path{end.score, {}};
  Traceback traceback(scoring, options, pair, end);
  traceback.by_scores(costs, -fronts.cost(),
                      [&](Index i, Index j, Score score) { return fronts.within(-score, i, j); });
  return traceback.finish();
}

}  // namespace

std::optional<Path> wavefronts(const ScaledScoring& scoring, const Options& options,
                               const Pair& pair, bool trace, const WavefrontBudget& budget,
                               Progress& progress) {
  if (scoring.is_linear()) return run<0>(scoring, options, pair, trace, budget, progress);
  if (scoring.pieces == 1) return run<1>(scoring, options, pair, trace, budget, progress);
  return run<2>(scoring, options, pair, trace, budget, progress);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
