// The pass down the table keeps some rows as checkpoints. The traceback takes them last first.
// It knows the cell it has reached and that cell's score, which prove a band so narrow that
// filling the rows since a checkpoint again costs little. If they are more than a strip, that
// filling keeps checkpoints of its own, so any memory budget gives the same path.
#include "tiled/tiles.hpp"

#include <stdexcept>

namespace pairalign {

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
      sweeper_(scoring, options, pair, tiler, progress) {}

Score Tiles::follow(const Corridor& corridor) {
  const auto next_columns = [&](const Frontier& frontier, Index rows) {
    std::optional<Columns> columns = corridor.columns(frontier.i, rows);
    if (columns) {
      columns->from = std::clamp(columns->from, frontier.columns.from, frontier.columns.to);
      columns->to = std::max(columns->to, columns->from);
    }
    return columns;
  };
  return find_end(next_columns, nullptr).score;
}

Path Tiles::solve(Score floor, const Seeds* seeds, bool trace) {
  if (trace) {
    if (auto small = sweeper_.solve_small()) return std::move(*small);
  }
  const Overhangs& free = pair_.free;
  const Goal goal{pair_.rows, pair_.columns, free.target_end, free.query_end, floor, seeds};
  const Band band(scoring_, options_, pair_, goal);
  progress_.expect(band.area());
  const auto next_columns = [&](const Frontier& frontier, Index rows) {
    // The empty local alignment scores 0 from any cell, so only a higher floor proves anything.
    return options_.boundary.is_local() && floor <= 0 ? Columns{0, pair_.columns}
                                                      : band.next(tiler_, frontier, rows);
  };
  Checkpoints checkpoints(options_.max_memory);
  End end = find_end(next_columns, trace ? &checkpoints : nullptr);
  Path path;
  path.score = end.score == kOverflow || end.score >= floor ? end.score : kRejected;
  if (!trace || path.score <= kRejected) return path;

  if (options_.boundary.is_local() && end.i > 0) {
    // The pass found the row. Filling it again shows the column.
    Frontier frontier = restore(checkpoints.above(end.i), pair_.columns);
    descend(frontier, {end.i, pair_.columns, 0, pair_.columns, end.score}, end.i, nullptr);
    end = {};
    offer_last_row(frontier, 0, end);
  }
  Traceback traceback(scoring_, options_, pair_, end);
  if (!traceback.finished()) traceback.skip_matches();
  if (!traceback.finished()) trace_back(checkpoints, traceback);
  return traceback.finish();
}

// The best permitted end among the cells filled. In local mode only its row is known.
template <class NextColumns>
End Tiles::find_end(NextColumns next_columns, Checkpoints* checkpoints) {
  const Index last_row = pair_.rows, last_column = pair_.columns;
  const Index first_end = last_row - pair_.free.target_end;
  End end;
  if (options_.boundary.is_local() || (first_end == 0 && last_row > 0)) {
    end.offer(-scoring_.gap_cost(last_column - pair_.free.query_start), 0,
              options_.boundary.is_local() ? 0 : last_column);
  }
  std::vector<Score> ends;
  Frontier frontier = sweeper_.first_row(last_column);
  while (frontier.i < last_row) {
    if (checkpoints) checkpoints->offer(tiler_, frontier);
    const Index top = frontier.i;
    const Index rows = std::min(sweeper_.rows_at_once(frontier.columns.to - frontier.columns.from),
                                last_row - top);
    const std::optional<Columns> columns = next_columns(frontier, rows);
    if (!columns) return end;
    // The last row's ends are offered afterwards, in the order of their columns.
    const Index last_end =
        std::min(top + rows, options_.boundary.is_local() ? last_row : last_row - 1);
    const bool has_ends =
        options_.boundary.is_local() || (columns->to == last_column && first_end <= last_end);
    sweeper_.advance(frontier, *columns, rows, has_ends ? &ends : nullptr);
    for (Index i = std::max(top + 1, first_end); has_ends && i <= last_end; ++i) {
      end.offer(ends[i - top - 1], i, last_column);
    }
    if (end.score > tiler_.ceiling) return {kOverflow};
  }
  if (!options_.boundary.is_local())
    offer_last_row(frontier, last_column - pair_.free.query_end, end);
  return end;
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
  const auto columns = Band(scoring_, options_, pair_, goal).next(tiler_, frontier, rows);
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

// Walks back until it finishes or reaches the first of the checkpoints.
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
