// Moves a frontier down the table, through given columns, on one thread or several.
#pragma once

#include "runtime/progress.hpp"
#include "runtime/thread_team.hpp"
#include "tiled/band.hpp"

namespace pairalign {

// The scores along the two edges at which paths start.
inline Score score_in_first_row(const ScaledScoring& scoring, const Boundary& boundary,
                                const Pair& pair, Index j) {
  const Score by_gap = -gap_cost(scoring, boundary.end_gaps.query_start, j - pair.free.query_start);
  return boundary.starts_anywhere ? std::max(by_gap, -boundary.start_penalty) : by_gap;
}
inline Score score_in_first_column(const ScaledScoring& scoring, const Boundary& boundary,
                                   const Pair& pair, Index i) {
  const Score by_gap =
      -gap_cost(scoring, boundary.end_gaps.target_start, i - pair.free.target_start);
  return boundary.starts_anywhere ? std::max(by_gap, -boundary.start_penalty) : by_gap;
}

// What is to be learnt of the rows as they are filled.
struct RowEnds {
  bool wants_last = false, wants_insertions = false;  // The second needs the first.
  std::vector<Score> record;        // Each row's best, if the cells hold whole scores.
  std::vector<Score> last;          // In the last column filled, from the row above the first.
  std::vector<Score> insertion[2];  // The best out of that column, for each gap piece.
};

class Sweeper {
 public:
  Sweeper(const ScaledScoring& scoring, const Options& options, const Pair& pair, Tiler& tiler,
          Progress& progress);

  // Puts row 0 in the tiler, no further than `last_column`.
  Frontier first_row(Index last_column);

  // How many rows to advance at once through a band this wide: more if threads can share them.
  Index rows_at_once(Index width) const;

  // Narrows or widens the frontier to the given columns.
  void fit(Frontier& frontier, Columns columns);

  // Fills `rows` rows.
  void advance(Frontier& frontier, Columns columns, Index rows, RowEnds* ends = nullptr);

  // Fills the rows from the frontier down to the traceback, at most a strip, and traces back
  // through them.
  void trace_back(Frontier frontier, Columns columns, Traceback& traceback);

  // For a global alignment whose whole table fits one recording: fills it once and traces it.
  std::optional<Path> solve_small();

 private:
  void widen(Index from, Index to, Score start, const Gap (&gaps)[2]);
  void fill_left_edge(Frontier& frontier, Index rows);
  void run_strips(Index top, Index rows, Columns columns, RowEnds* ends);
  void summarise(const Strip& strip, Index first, RowEnds& ends) const;
  void make_whole(const Frontier& frontier, RowEnds& ends) const;
  Strip& strip(int thread);

  const ScaledScoring& scoring_;
  const Options& options_;
  const Pair& pair_;
  Tiler& tiler_;
  Progress& progress_;
  std::vector<std::unique_ptr<Strip>> strips_;
  Buffer<Score> left_;
  std::unique_ptr<ThreadTeam> team_;
};

}  // namespace pairalign
