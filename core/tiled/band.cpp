#include "tiled/band.hpp"

namespace pairalign {
namespace {

constexpr Index kBlock = 32, kLargeBlock = 512;  // Columns that are judged together.

}  // namespace

Band::Band(const ScaledScoring& scoring, const Options& options, const Pair& pair,
           const Losses& losses, const Goal& goal)
    : scoring_(scoring),
      boundary_(options.boundary),
      losses_(losses),
      free_(pair.free),
      last_start_(boundary_.end_gaps.target_start ? pair.rows : pair.free.target_start),
      goal_(goal),
      pair_(std::max(scoring.best_pair, -2 * scoring.gaps[0].extend)),
      extend_(scoring.gaps[0].extend),
      open_(scoring.gaps[0].open) {}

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

Score Band::upper_bound_of_row(Index i, Index below) const {
  if (!goal_.seeds) return -kRejected;
  const Score per_edit = std::min(scoring_.match - scoring_.mismatch, extend_);
  // At best every row matches, but each broken seed has a mismatch or a gap letter.
  return (goal_.i - i) * scoring_.match - goal_.seeds->broken_below(below) * per_edit;
}

// A gap leads from any cell of the block to its last, whose score is `last`, so none is much
// higher. One more opening allows for a place where the row was widened. The first column stands
// for all: each step right adds at most an extension to the bound, and takes one from `highest`.
bool Band::is_dead(Index i, Columns block, Score last) const {
  const Score highest = last + 2 * open_ + (block.to - block.from) * extend_;
  return highest + std::min(upper_bound(i, block.from), upper_bound_of_row(i, i)) < goal_.floor;
}

// The last column of row i that a gap from `column`, where the score is `score`, leaves alive.
// The seeds in the next `rows` rows do not count, as that very gap may lie in them. Nor does the
// gap use up the query's letters after `unused`: a path may pair those and put its gap elsewhere.
Index Band::reach(Index i, Index rows, Index column, Score score, Index unused) const {
  const Score cap = upper_bound_of_row(i, i + rows);
  const Score from_pairs = losses_.most_from_pairs(i, unused, goal_.i, goal_.j);
  Index alive = column, dead = goal_.j + 1;
  while (dead - alive > 1) {
    const Index middle = (alive + dead) / 2;
    const Score best =
        score - (middle - column) * extend_ + std::min(upper_bound(i, middle, from_pairs), cap);
    if (best >= goal_.floor) {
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
  if (boundary_.starts_anywhere) {
    const Index rows = goal_.i - top;
    const Score spare = rows * std::max<Score>(pair_, 0) - boundary_.start_penalty - goal_.floor;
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
    if (upper_bound(std::clamp(i, top, last), 0,
                    losses_.most_from_pairs(top, 0, goal_.i, goal_.j)) >= goal_.floor)
      return 0;
  }
  return anywhere;
}

std::optional<Columns> Band::next(const Tiler& tiler, const Frontier& frontier, Index rows) const {
  if (goal_.floor == kRejected) return Columns{0, goal_.j};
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
    // A start inside the table needs enough columns after it to earn the floor.
    const Score to_earn = std::max<Score>(goal_.floor + boundary_.start_penalty, 0);
    const Index latest = !boundary_.starts_anywhere ? 0
                         : pair_ > 0                ? std::max<Index>(goal_.j - to_earn / pair_, 0)
                                                    : goal_.j;
    // A start lower in the strip is spared the gap down from this row: `rows` extensions at most.
    const Index last = reach(i, rows, latest, rows * extend_, 0) + rows;
    band = Columns{first, std::max(last, band ? band->to : first)};
  }
  if (band) band->to = std::min(band->to, goal_.j);
  return band;
}

double Band::area() const {
  const double rows = static_cast<double>(goal_.i), columns = static_cast<double>(goal_.j);
  if (goal_.floor == kRejected) return rows * columns;
  if (!free_.none() || !boundary_.is_plain()) {
    // At least the two corners whose diagonals are too short to earn the floor are left out.
    const double pairs =
        pair_ > 0 ? static_cast<double>(std::max<Score>(goal_.floor, 0) / pair_) : 0;
    return std::max(rows * columns - pairs * pairs, 0.0);
  }
  // The band starts as wide as the score to spare allows, and narrows as that is used up.
  const auto columns_for = [&](Score bound, Score per_column) {
    return 2 * static_cast<double>(std::max<Score>(bound - goal_.floor, 0)) /
           static_cast<double>(std::max<Score>(per_column, 1));
  };
  double width = columns_for(upper_bound(0, 0), pair_ + 2 * extend_);
  if (goal_.seeds) width = std::min(width, columns_for(upper_bound_of_row(0, 0), extend_));
  const double share = std::min(width / std::max(columns, 1.0), 2.0);
  return rows * std::min(columns, columns * share / (2 + share / 2) + std::abs(rows - columns));
}

}  // namespace pairalign
