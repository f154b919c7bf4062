#include "tiled/band.hpp"

#include "index/seed_heuristic.hpp"

namespace pairalign {
namespace {

constexpr Index kBlock = 32, kLargeBlock = 512;  // Columns that are judged together.

}  // namespace

Band::Band(const ScaledScoring& scoring, const Options& options, const Pair& pair,
           const Gains& gains, const Goal& goal)
    : scoring_(scoring),
      boundary_(options.boundary),
      gains_(gains),
      free_(pair.free),
      last_start_(boundary_.end_gaps.target_start ? pair.rows : pair.free.target_start),
      goal_(goal),
      seeds_(goal.pruning.seeds.get()),
      last_start_column_(boundary_.starts_anywhere ? goal.j : 0),
      pair_(std::max(scoring.best_pair, -2 * scoring.gaps[0].extend)),
      extend_(scoring.gaps[0].extend),
      open_(scoring.gaps[0].open) {
  // A start inside the table needs enough columns after it to earn the lower bound.
  const Score to_earn = goal.lower_bound + boundary_.start_penalty;
  if (boundary_.starts_anywhere && pair_ > 0)
    last_start_column_ = std::max<Index>(goal.j - std::max<Score>(to_earn, 0) / pair_, 0);
  if (seeds_) last_start_column_ = std::min(last_start_column_, seeds_->last_column(to_earn));
}

Score Band::upper_bound(Index i, Index j, Score from_pairs) const {
  const Index rows = goal_.i - i, columns = goal_.j - j;
  // Across a rectangle, every pair is at best the best, and gaps cost nothing to open. Along an
  // edge, that peaks where the rectangle is square, or else at the nearest end.
  const auto along = [&](Index fixed, Index longest, Index early) {
    const Index shortest = std::max<Index>(longest - early, 0);
    const Index other = pair_ + extend_ > 0 ? std::clamp(fixed, shortest, longest) : shortest;
    return std::min(std::min(fixed, other) * pair_, from_pairs) - std::abs(fixed - other) * extend_;
  };
  const Score at_edge =
      std::max(along(rows, columns, goal_.columns_early), along(columns, rows, goal_.rows_early));
  if (!goal_.anywhere) return at_edge;
  const Score inside = std::min(std::min(rows, columns) * std::max<Score>(pair_, 0), from_pairs);
  return std::max(at_edge, inside - *goal_.anywhere);
}

Score Band::upper_bound(Columns columns) const {
  return seeds_ ? seeds_->most_from(columns.from, columns.to) : -kRejected;
}

// A gap leads from any cell of the block to its last, whose score is `last`, so none is much
// higher. One more opening allows for a place where the row was widened. The first column stands
// for all: each step right adds at most an extension to the bound, and takes one from `highest`.
// Far below the last start, an optimal path has many deletions, whatever the cell scores.
bool Band::is_dead(Index i, Columns block, Score last) const {
  Score highest = last + 2 * open_;
  if (const Index deleted = i - block.to - goal_.pruning.last_start; deleted > 0)
    highest = std::min(highest, block.to * std::max<Score>(pair_, 0) - deleted * extend_);
  highest += (block.to - block.from) * extend_;
  return highest + std::min(upper_bound(i, block.from), upper_bound(block)) < goal_.lower_bound;
}

// The last column of row i that a gap from `column`, where the score is `score`, leaves alive.
// The gap does not use up the query's letters after `unused`: a path may pair those and put its gap
// elsewhere. Seeds judge the column that `rows` perfect pairs then reach. Their bound rises and
// falls, but no path gets past a column that is dead.
Index Band::reach(Index i, Index rows, Index column, Score score, Index unused) const {
  const Score from_pairs = gains_.between(i, unused, goal_.i, goal_.j);
  Index alive = column, dead = goal_.j + 1;
  while (dead - alive > 1) {
    const Index middle = (alive + dead) / 2;
    const Index after = std::min(middle + rows, goal_.j);
    const Score cap = rows * std::max<Score>(pair_, 0) + upper_bound({after, after});
    const Score best =
        score - (middle - column) * extend_ + std::min(upper_bound(i, middle, from_pairs), cap);
    if (best >= goal_.lower_bound) {
      alive = middle;
    } else {
      dead = middle;
    }
  }
  return alive;
}

// The leftmost column in which a path that starts at row `top` or below can reach the goal.
std::optional<Index> Band::first_fresh_start(Index top) const {
  std::optional<Index> anywhere;
  if (top > goal_.pruning.last_start) return anywhere;
  if (boundary_.starts_anywhere) {
    const Index rows = goal_.i - top;
    const Score spare =
        rows * std::max<Score>(pair_, 0) - boundary_.start_penalty - goal_.lower_bound;
    if (spare >= 0 && (extend_ == 0 || goal_.anywhere)) return 0;
    // From further left, the columns outnumber the rows by more gap letters than `spare` pays for.
    if (spare >= 0)
      anywhere = std::max<Index>(goal_.j - goal_.columns_early - rows - spare / extend_, 0);
    if (boundary_.starts_freely()) return anywhere;
  }
  const Index last = std::min(last_start_, goal_.i);
  if (last <= top) return anywhere;
  // Down column 0, the bound by gaps is piecewise linear, so it peaks at an end or at a bend.
  const Index square = goal_.i - goal_.j;
  for (Index i : {top, last, square, square - goal_.rows_early, square + goal_.columns_early,
                  goal_.i - goal_.rows_early}) {
    if (upper_bound(std::clamp(i, top, last), 0, gains_.between(top, 0, goal_.i, goal_.j)) >=
        goal_.lower_bound)
      return 0;
  }
  return anywhere;
}

std::optional<Columns> Band::next(const Tiler& tiler, const Frontier& frontier, Index rows) const {
  if (goal_.lower_bound == kRejected) return Columns{0, goal_.j};
  const Index i = frontier.i;
  // What follows counts on an ordinary gap leading along the row.
  if (i == 0 && !is_cheap(scoring_, boundary_.end_gaps.query_start)) return Columns{0, goal_.j};
  Index from = frontier.columns.from, to = std::min(frontier.columns.to, goal_.j);
  Score at_from = frontier.corner;
  for (const Index block : {kLargeBlock, kBlock}) {
    while (from < to) {
      const Index end = std::min(from + block, to);
      const Score at_end = at_from + tiler.rise(from, end);
      if (!is_dead(i, {from, end}, at_end)) break;
      from = end, at_from = at_end;
    }
  }
  Score at_to = at_from + tiler.rise(from, to);
  while (to - kBlock >= from && is_dead(i, {to - kBlock, to}, at_to)) {
    at_to -= tiler.rise(to - kBlock, to);
    to -= kBlock;
  }

  // A path below this row does no better than a gap along it followed by perfect pairs, which move
  // `rows` columns right. The two openings are those of is_dead.
  std::optional<Columns> band;
  if (from < to || !is_dead(i, {to, to}, at_to)) {
    band = Columns{from, reach(i, rows, to, at_to + 2 * open_, from) + rows};
  }
  if (const auto start = first_fresh_start(i)) {
    const Index first = std::clamp(*start, frontier.columns.from, from);
    // A start lower in the strip is spared the gap down from this row: `rows` extensions at most.
    const Index last = reach(i, rows, last_start_column_, rows * extend_, 0) + rows;
    band = Columns{first, std::max(last, band ? band->to : first)};
  }
  if (band) band->to = std::min(band->to, goal_.j);
  return band;
}

double Band::area() const {
  const double rows = static_cast<double>(goal_.i), columns = static_cast<double>(goal_.j);
  if (goal_.lower_bound == kRejected) return rows * columns;
  // The band starts as wide as the score to spare allows, and narrows as that is used up.
  const auto columns_for = [&](Score bound, Score per_column) {
    return 2 * static_cast<double>(std::max<Score>(bound - goal_.lower_bound, 0)) /
           static_cast<double>(std::max<Score>(per_column, 1));
  };
  const bool is_global = free_.none() && boundary_.is_plain();
  double width = columns_for(upper_bound(0, 0), is_global ? pair_ + 2 * extend_ : pair_ + extend_);
  if (seeds_) width = std::min(width, columns_for(upper_bound({0, 0}), pair_ + extend_));
  const double share = std::min(width / std::max(columns, 1.0), 2.0);
  const double band = columns * share / (2 + share / 2);
  const double excess = seeds_ ? 0 : std::abs(rows - columns);
  return rows * std::min(columns, is_global ? band + excess : 2 * band + excess / 2);
}

}  // namespace pairalign
