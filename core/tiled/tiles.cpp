// The pass down the table keeps some rows as checkpoints. The traceback takes them last first.
// It knows the cell it has reached and that cell's score, which prove a band so narrow that
// filling the rows since a checkpoint again costs little. If they are more than a strip, that
// filling keeps checkpoints of its own, so any memory budget gives the same path.
#include "tiled/tiles.hpp"

#include <stdexcept>

namespace pairalign {

constexpr Index kSomeColumn = -1;  // Of an end of which only the row is known.

// Evenly spaced rows. When they outgrow the budget, every other one is dropped.
class Tiles::Checkpoints {
 public:
  explicit Checkpoints(Index budget) : budget_(budget) {}

  void offer(const Tiler& tiler, const Frontier& frontier) {
    if (offered_++ % stride_ != 0) return;
    kept_.push_back({frontier, {}});
    // Row 0, often the widest, is easily made again.
    if (frontier.i > 0) kept_.back().row = tiler.save(frontier.columns.from, frontier.columns.to);
    bytes_ += size(kept_.back());
    // Half the budget is left for finer checkpoints. With fewer than two the traceback would stall.
    const bool plenty = bytes_ > kPlentyBytes && kept_.size() > kPlentyRows;
    if (kept_.size() < 4 || (bytes_ + size(kept_.back()) <= budget_ / 2 && !plenty)) return;
    for (std::size_t k = 1; k < kept_.size(); k += 2) bytes_ -= size(kept_[k]);
    for (std::size_t k = 2; k < kept_.size(); k += 2) kept_[k / 2] = std::move(kept_[k]);
    kept_.resize((kept_.size() + 1) / 2);
    stride_ *= 2;
  }

  // The last checkpoint above row i. Those after it are let go.
  const Checkpoint& above(Index i) {
    for (; kept_.back().frontier.i >= i; kept_.pop_back()) bytes_ -= size(kept_.back());
    return kept_.back();
  }

  bool covers(Index i) const { return kept_.front().frontier.i < i; }
  Index spare() const { return budget_ - bytes_; }

 private:
  // More than this would cost more to store than to fill again.
  static constexpr Index kPlentyBytes = 4 << 20;
  static constexpr std::size_t kPlentyRows = 128;

  static Index size(const Checkpoint& kept) {
    return static_cast<Index>(kept.row.size() + sizeof kept);
  }

  std::vector<Checkpoint> kept_;
  Index budget_, bytes_ = 0, offered_ = 0, stride_ = 1;
};

Tiles::Tiles(const ScaledScoring& scoring, const Options& options, const Pair& pair, Tiler& tiler,
             Progress& progress)
    : scoring_(scoring),
      options_(options),
      pair_(pair),
      tiler_(tiler),
      progress_(progress),
      sweeper_(scoring, options, pair, tiler, progress),
      gains_(scoring, pair) {}

// A gap with its own penalty counts as free, which can only raise the band's bound.
static Goal goal_at_the_end(const Boundary& boundary, const Pair& pair, Score lower_bound,
                            const Pruning& pruning) {
  return {pair.rows,
          pair.columns,
          boundary.end_gaps.target_end ? pair.rows : pair.free.target_end,
          boundary.end_gaps.query_end ? pair.columns : pair.free.query_end,
          lower_bound,
          pruning,
          boundary.ends_anywhere ? std::optional(boundary.end_penalty) : std::nullopt};
}

double Tiles::area(const ScaledScoring& scoring, const Options& options, const Pair& pair,
                   Score lower_bound) {
  const Goal goal = goal_at_the_end(options.boundary, pair, lower_bound, {});
  return Band(scoring, options, pair, Gains(scoring, pair), goal).area();
}

Path Tiles::solve(Score lower_bound, const Pruning& pruning, bool trace) {
  if (trace) {
    if (auto small = sweeper_.solve_small()) return std::move(*small);
  }
  const Band band(scoring_, options_, pair_, gains_,
                  goal_at_the_end(options_.boundary, pair_, lower_bound, pruning));
  progress_.expect(band.area());
  Checkpoints checkpoints(options_.max_memory);
  End end = find_end(band, trace ? &checkpoints : nullptr);
  Path path;
  path.score = end.score == kOverflow || end.score >= lower_bound ? end.score : kRejected;
  if (!trace || path.score <= kRejected) return path;

  const Score penalty = end.j == kSomeColumn ? options_.boundary.end_penalty : 0;
  if (end.j == kSomeColumn) {
    // The pass found the row. Filling it again shows the column.
    End cell{0, 0, 0};
    if (end.i > 0) {
      Frontier frontier = restore(checkpoints.above(end.i), pair_.columns);
      descend(frontier, {end.i, pair_.columns, 0, pair_.columns, end.score + penalty}, end.i,
              nullptr);
      offer_last_row(frontier, 0, cell);
    }
    end.j = cell.j;
  }
  Traceback traceback(scoring_, options_, pair_, end);
  traceback.refund(penalty);
  if (border_) traceback.leave_border(border_->step());
  if (!traceback.finished()) traceback.skip_matches();
  if (!traceback.finished()) trace_back(checkpoints, traceback);
  return traceback.finish();
}

// Fills the table up to a row and a column, or until the band ends. `take_rows(top)` may
// read `ends`, which has the last column if that was filled in or below row `first_wanted`. False
// if the cells were too narrow.
template <class TakeRows>
bool Tiles::pass(Frontier& frontier, Index last_row, Index last_column, Index first_wanted,
                 RowEnds& ends, const Band& band, Checkpoints* checkpoints, TakeRows take_rows) {
  frontier = sweeper_.first_row(last_column);
  if (last_row == 0) sweeper_.fit(frontier, {0, last_column});  // No strip will come to widen it.
  while (frontier.i < last_row) {
    if (checkpoints) checkpoints->offer(tiler_, frontier);
    const Index top = frontier.i;
    const Index rows = std::min(sweeper_.rows_at_once(frontier.columns.to - frontier.columns.from),
                                last_row - top);
    const std::optional<Columns> columns = band.next(tiler_, frontier, rows);
    if (!columns) break;
    ends.wants_last = columns->to >= last_column && top + rows >= first_wanted;
    ends.wants_insertions = ends.wants_last && border_;
    sweeper_.advance(frontier, {columns->from, std::min(columns->to, last_column)}, rows, &ends);
    for (const Score record : ends.record) {
      if (record > tiler_.ceiling) return false;
    }
    take_rows(top);
  }
  return true;
}

// The best permitted end among the cells filled.
End Tiles::find_end(const Band& band, Checkpoints* checkpoints) {
  const Boundary& boundary = options_.boundary;
  if (Border::is_needed(boundary)) return find_end_on_border(band, checkpoints);
  const Index last_row = pair_.rows, last_column = pair_.columns;
  // The rows whose last cell is a free end. The last row's ends are offered afterwards, in the
  // order of their columns; and where any cell is a free end, the rows' records say it all.
  const bool has_early_ends = pair_.free.target_end > 0 && !boundary.ends_freely();
  const Index first_end = has_early_ends ? last_row - pair_.free.target_end : last_row + 1;
  End end;
  if (boundary.ends_anywhere) end.offer(-boundary.end_penalty, 0, kSomeColumn);
  if (first_end == 0)
    end.offer(score_in_first_row(scoring_, boundary, pair_, last_column), 0, last_column);
  RowEnds ends;
  Frontier frontier;
  const auto offer_rows = [&](Index top) {
    if (!boundary.ends_anywhere && !ends.wants_last) return;
    for (Index i = top + 1; i <= frontier.i; ++i) {
      if (boundary.ends_anywhere)
        end.offer(ends.record[i - top - 1] - boundary.end_penalty, i, kSomeColumn);
      if (ends.wants_last && i >= first_end && i < last_row)
        end.offer(ends.last[i - top], i, last_column);
    }
  };
  if (!pass(frontier, last_row, last_column, first_end, ends, band, checkpoints, offer_rows))
    return {kOverflow};
  if (frontier.i == last_row && !boundary.ends_freely())
    offer_last_row(frontier, last_column - pair_.free.query_end, end);
  return end;
}

End Tiles::find_end_on_border(const Band& band, Checkpoints* checkpoints) {
  Border& border = border_.emplace(scoring_, options_, pair_);
  RowEnds ends;
  Frontier frontier;
  const auto take_rows = [&](Index top) {
    if (ends.wants_last) border.take_rows(top, ends);
  };
  if (!pass(frontier, pair_.rows - 1, pair_.columns - 1, 0, ends, band, checkpoints, take_rows))
    return {kOverflow};
  return border.finish(tiler_, frontier.i == pair_.rows - 1 ? &frontier : nullptr, progress_);
}

void Tiles::offer_last_row(const Frontier& frontier, Index first, End& end) const {
  constexpr Index kColumnsPerPoll = 1 << 20;
  Index reached = frontier.columns.from;
  Score score = frontier.corner;
  for (Index j = std::max(first, reached); j <= frontier.columns.to; reached = j++) {
    score += tiler_.rise(reached, j);
    end.offer(score, frontier.i, j);
    if (j % kColumnsPerPoll == 0) progress_.poll();
  }
}

Frontier Tiles::restore(const Checkpoint& checkpoint, Index last_column) {
  if (checkpoint.frontier.i == 0) return sweeper_.first_row(last_column);
  Frontier frontier = checkpoint.frontier;
  frontier.columns.to = std::min(frontier.columns.to, last_column);
  tiler_.load(frontier.columns.from, frontier.columns.to, checkpoint.row);
  return frontier;
}

Columns Tiles::columns_towards(const Goal& goal, const Frontier& frontier, Index rows) const {
  const auto columns = Band(scoring_, options_, pair_, gains_, goal).next(tiler_, frontier, rows);
  if (!columns) throw std::logic_error("pairalign: the proven band lost a path that exists");
  return *columns;
}

// Fills the rows down to `last_row`, on the way to a goal that is known to be within reach.
void Tiles::descend(Frontier& frontier, const Goal& goal, Index last_row,
                    Checkpoints* checkpoints) {
  if (checkpoints) checkpoints->offer(tiler_, frontier);
  while (frontier.i < last_row) {
    const Index rows = std::min<Index>(tiler_.height, last_row - frontier.i);
    sweeper_.advance(frontier, columns_towards(goal, frontier, rows), rows);
    if (checkpoints) checkpoints->offer(tiler_, frontier);
  }
}

// Traces back until it finishes or reaches the first of the checkpoints.
void Tiles::trace_back(Checkpoints& checkpoints, Traceback& traceback) {
  while (!traceback.finished() && checkpoints.covers(traceback.i)) {
    Frontier frontier = restore(checkpoints.above(traceback.i), traceback.j);
    const Goal goal{traceback.i, traceback.j, 0, 0, traceback.remaining()};
    const Index rows = traceback.i - frontier.i;
    if (rows <= tiler_.height) {
      sweeper_.trace_back(frontier, {columns_towards(goal, frontier, rows).from, traceback.j},
                          traceback);
    } else {
      Checkpoints finer(checkpoints.spare());
      descend(frontier, goal, traceback.i - 1 - (rows - 1) % tiler_.height, &finer);
      trace_back(finer, traceback);
    }
  }
}

}  // namespace pairalign
