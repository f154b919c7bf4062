#include "tiled/border.hpp"

#include <utility>

namespace pairalign {
namespace {

constexpr Score kNoGap[2] = {kRejected, kRejected};
constexpr Index kBlock = 32;  // Columns that are judged together.
constexpr Index kColumnsPerPoll = kBlock << 15;

}  // namespace

Border::Line::Line(const ScaledScoring& scoring, const EndGap& own, Index first)
    : first_end(first), gaps_{own.value_or(scoring.gaps[0]), own.value_or(scoring.gaps[1])} {}

// Of two gaps that are as good, the shorter.
inline Border::Way Border::Line::gap(Index place) const {
  const int p = std::pair(score(1, place), opened_[1]) > std::pair(score(0, place), opened_[0]);
  return {score(p, place), from_[p].step};
}

inline void Border::Line::leave(Index place, const Way& cell) {
  for (int p = 0; p < 2; ++p) {
    if (cell.score - gaps_[p].open >= score(p, place)) from_[p] = cell, opened_[p] = place;
  }
  next = place + 1;
}

inline Border::Way Border::by_pair(Index i, Index j, Score diagonal) const {
  const Score score = diagonal + scoring_.pair_at(pair_.target[i - 1], pair_.query[j - 1], j - 1);
  return {score, {i, j, score, 'M'}};
}

inline Border::Way Border::by_gap(Index i, Index j, char move, const Score (&by_piece)[2]) const {
  const Score score = std::max(by_piece[0], by_piece[1]);
  const unsigned pieces = unsigned{by_piece[0] == score} | unsigned{by_piece[1] == score} << 1;
  return {score, {i, j, score, move, pieces}};
}

// Chooses among the ways into a cell as the tie rule does, and offers the cell if it is an end.
inline Border::Way Border::settle(Index i, Index j, const Way& pair, const Way& deletion,
                                  const Way& insertion) {
  const Way& gap = insertion.score > deletion.score ? insertion : deletion;
  Way best = pair.score >= gap.score + options_.gap_first ? pair : gap;
  const Score fresh = -options_.boundary.start_penalty;
  if (options_.boundary.starts_anywhere && best.score <= fresh) best = {fresh, {i, j, fresh}};
  const bool is_end = i < pair_.rows ? i >= column_.first_end : j >= row_.first_end;
  if (is_end && best.score > end_.score) end_ = {best.score, i, j}, end_step_ = best.step;
  return best;
}

Border::Border(const ScaledScoring& scoring, const Options& options, const Pair& pair)
    : scoring_(scoring),
      options_(options),
      pair_(pair),
      column_(scoring, options.boundary.end_gaps.target_end, pair.rows - pair.free.target_end),
      row_(scoring, options.boundary.end_gaps.query_end, pair.columns - pair.free.query_end) {
  const Score edge = score_in_first_row(scoring, options.boundary, pair, pair.columns);
  column_.leave(0, settle(0, pair.columns, {}, {}, {edge, {0, pair.columns, edge}}));
}

void Border::settle_on(Line& line, Index place, Score diagonal, const Score (&across)[2]) {
  const bool is_column = &line == &column_;
  const Index i = is_column ? place : pair_.rows, j = is_column ? pair_.columns : place;
  const Way along = line.gap(place), onto = by_gap(i, j, is_column ? 'I' : 'D', across);
  line.leave(place, settle(i, j, by_pair(i, j, diagonal), is_column ? along : onto,
                           is_column ? onto : along));
}

// Of the cells before `stop` onto which no path steps, only the first end can matter, as a gap
// gains nothing by going on. Unless paths may start there.
void Border::pass_over(Line& line, Index stop) {
  if (options_.boundary.starts_anywhere) {
    while (line.next < stop) settle_on(line, line.next, kRejected, kNoGap);
  } else if (line.next <= line.first_end && line.first_end < stop) {
    settle_on(line, line.first_end, kRejected, kNoGap);
  }
}

// `highest` is the most that a path can have on stepping onto this cell.
inline bool Border::may_matter(const Line& line, Index place, Score highest) const {
  return highest - line.rest(place) >= known_;
}

void Border::take_rows(Index top, const RowEnds& rows) {
  const auto count = static_cast<Index>(rows.last.size()) - 1;
  for (Index k = count - 1; k >= 0; k -= kBlock)
    known_ = std::max(known_, rows.insertion[0][k] - column_.rest(top + k + 1));
  // No way on to an end costs less than that from the last of these rows.
  const Score least = known_ + column_.rest(top + count), pair = scoring_.best_pair;
  for (Index k = 0; k < count; ++k) {
    const Index i = top + k + 1;
    const Score highest = std::max(rows.last[k] + pair, rows.last[k + 1]);
    if (highest < least || !may_matter(column_, i, highest)) continue;
    pass_over(column_, i);
    settle_on(column_, i, rows.last[k],
              {rows.insertion[0][k], rows.insertion[scoring_.pieces - 1][k]});
  }
}

void Border::take_last_row(const Tiler& tiler, const Frontier& frontier, Progress& progress) {
  const auto [from, to] = frontier.columns;
  Score above = frontier.corner;
  for (Index j = from + kBlock; j <= to; j += kBlock) {
    above += tiler.rise(j - kBlock, j);
    known_ = std::max(known_, above - scoring_.gap_cost(1) - row_.rest(j));
  }
  if (from > 0) {
    pass_over(row_, from);
    settle_on(row_, from, kRejected, frontier.deletion);
  }
  above = frontier.corner;
  for (Index first = from; first < to; first += kBlock) {
    const Index last = std::min(first + kBlock, to);
    const Score at_last = above + tiler.rise(first, last);
    // As in Band::is_dead, no cell of a block is much above its last, and a step onto the border
    // earns at most a pair. Row 0 may be otherwise.
    const Gap gap = scoring_.gaps[0];
    const Score highest =
        at_last + 2 * gap.open + kBlock * gap.extend + std::max<Score>(scoring_.best_pair, 0);
    for (Index j = first + 1; j <= last && (frontier.i == 0 || may_matter(row_, last, highest));
         ++j) {
      const Score diagonal = std::exchange(above, above + tiler.rise(j - 1, j));
      if (!may_matter(row_, j, std::max(diagonal + scoring_.best_pair, above))) continue;
      pass_over(row_, j);
      settle_on(row_, j, diagonal, {above + tiler.deletion(j, 0), above + tiler.deletion(j, 1)});
    }
    above = at_last;
    if ((last - from) % kColumnsPerPoll == 0) progress.poll();
  }
  if (to + 1 < pair_.columns) {
    pass_over(row_, to + 1);
    settle_on(row_, to + 1, above, kNoGap);
  }
}

End Border::finish(const Tiler& tiler, const Frontier* frontier, Progress& progress) {
  const Index i = pair_.rows, j = pair_.columns;
  pass_over(column_, i);
  const Score edge = score_in_first_column(scoring_, options_.boundary, pair_, i);
  row_.leave(0, settle(i, 0, {}, {edge, {i, 0, edge}}, {}));
  Score diagonal = kRejected;
  if (frontier) {
    take_last_row(tiler, *frontier, progress);
    const auto [from, to] = frontier->columns;
    if (to == j - 1) diagonal = frontier->corner + tiler.rise(from, to);
  }
  pass_over(row_, j);
  settle(i, j, by_pair(i, j, diagonal), column_.gap(i), row_.gap(j));
  return end_;
}

}  // namespace pairalign
