#include "tiled/rim.hpp"

namespace pairalign {
namespace {

constexpr Score kNoGap[2] = {kRejected, kRejected};

}  // namespace

Rim::Line::Line(const ScaledScoring& scoring, const EndGap& own)
    : pieces_(own ? 1 : scoring.pieces), gaps_{own.value_or(scoring.gaps[0]), scoring.gaps[1]} {}

// Of two gaps that are as good, the shorter.
inline Rim::Way Rim::Line::gap() const {
  return ways_[pieces_ == 2 &&
               std::pair(ways_[1].score, opened_[1]) > std::pair(ways_[0].score, opened_[0])];
}

inline void Rim::Line::leave(Index place, const Way& cell) {
  for (int p = 0; p < pieces_; ++p) {
    if (cell.score - gaps_[p].open >= ways_[p].score) {
      ways_[p] = {cell.score - gaps_[p].open, cell.step};
      opened_[p] = place;
    }
    ways_[p].score -= gaps_[p].extend;
  }
}

inline Rim::Way Rim::by_pair(Index i, Index j, Score diagonal) const {
  const Score score = diagonal + scoring_.pair_at(pair_.target[i - 1], pair_.query[j - 1], j - 1);
  return {score, {i, j, score, 'M'}};
}

inline Rim::Way Rim::by_gap(Index i, Index j, char move, const Score (&by_piece)[2]) const {
  const Score score = std::max(by_piece[0], by_piece[1]);
  const unsigned pieces = unsigned{by_piece[0] == score} | unsigned{by_piece[1] == score} << 1;
  return {score, {i, j, score, move, pieces}};
}

// Chooses among the ways into a cell as the tie rule does, and offers the cell if it is an end.
inline Rim::Way Rim::settle(Index i, Index j, const Way& pair, const Way& deletion,
                            const Way& insertion) {
  const Way& gap = insertion.score > deletion.score ? insertion : deletion;
  Way best = pair.score >= gap.score + options_.gap_first ? pair : gap;
  const Score fresh = -options_.boundary.start_price;
  if (options_.boundary.starts_anywhere && best.score <= fresh) best = {fresh, {i, j, fresh}};
  const bool is_end = i < pair_.rows ? i >= pair_.rows - pair_.free.target_end
                                     : j >= pair_.columns - pair_.free.query_end;
  if (is_end && best.score > end_.score) end_ = {best.score, i, j}, end_step_ = best.step;
  return best;
}

Rim::Rim(const ScaledScoring& scoring, const Options& options, const Pair& pair)
    : scoring_(scoring),
      options_(options),
      pair_(pair),
      column_(scoring, options.boundary.end_gaps.target_end),
      row_(scoring, options.boundary.end_gaps.query_end) {
  const Score edge = score_in_first_row(scoring, options.boundary, pair, pair.columns);
  column_.leave(0, settle(0, pair.columns, {}, {}, {edge, {0, pair.columns, edge}}));
}

void Rim::settle_next_row(Score diagonal, const Score (&insertion)[2]) {
  const Index i = next_row_++, j = pair_.columns;
  column_.leave(i,
                settle(i, j, by_pair(i, j, diagonal), column_.gap(), by_gap(i, j, 'I', insertion)));
}

void Rim::skip_to_row(Index i) {
  while (next_row_ < i) settle_next_row(kRejected, kNoGap);
}

void Rim::take_rows(Index top, const RowEnds& rows) {
  skip_to_row(top + 1);
  for (std::size_t k = 0; k + 1 < rows.last.size(); ++k)
    settle_next_row(rows.last[k], {rows.insertion[0][k], rows.insertion[1][k]});
}

End Rim::finish(const Tiler& tiler, const Frontier* frontier, Progress& progress) {
  constexpr Index kColumnsPerPoll = 1 << 20;
  const Index i = pair_.rows, last = pair_.columns;
  skip_to_row(i);
  const Columns held = frontier ? frontier->columns : Columns{last, 0};
  const Score edge = score_in_first_column(scoring_, options_.boundary, pair_, i);
  row_.leave(0, settle(i, 0, {}, {edge, {i, 0, edge}}, {}));
  Score above = held.from == 0 ? frontier->corner : kRejected;
  for (Index j = 1; j < last; ++j) {
    const Way pair = by_pair(i, j, above);
    Score deletion[2] = {kRejected, kRejected};
    if (j == held.from) {
      above = frontier->corner;
      std::copy_n(frontier->deletion, 2, deletion);
    } else if (j > held.from && j <= held.to) {
      above += tiler.rise(j - 1, j);
      for (int p = 0; p < scoring_.pieces; ++p) deletion[p] = above + tiler.deletion(j, p);
    } else {
      above = kRejected;
    }
    row_.leave(j, settle(i, j, pair, by_gap(i, j, 'D', deletion), row_.gap()));
    if (j % kColumnsPerPoll == 0) progress.poll();
  }
  settle(i, last, by_pair(i, last, above), column_.gap(), row_.gap());
  return end_;
}

}  // namespace pairalign
