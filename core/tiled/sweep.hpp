// Moves a frontier down the table, through given columns, on one thread or several.
#pragma once

#include "runtime/thread_team.hpp"
#include "tiled/band.hpp"

namespace pairalign {

class Sweeper {
 public:
  Sweeper(const ScaledScoring& scoring, const Options& options, const Pair& pair, Tiler& tiler,
          Progress& progress);

  // Puts row 0 in the tiler, no further than `last_column`.
  Frontier first_row(Index last_column);

  // How many rows to advance at once through a band this wide: more if threads can share them.
  Index rows_at_once(Index width) const;

  // Fills `rows` rows. If `ends` is given, it gets each row's best score in local mode, and
  // otherwise its score in the last of the columns.
  void advance(Frontier& frontier, Columns columns, Index rows, std::vector<Score>* ends = nullptr);

  // Fills the rows from the frontier down to the traceback, at most a strip, and walks back up
  // them.
  void trace_back(Frontier frontier, Columns columns, Traceback& traceback);

  // For a global alignment whose whole table fits one recording: fills it once and walks it.
  std::optional<Path> solve_small();

 private:
  void fit(Frontier& frontier, Columns columns);
  void widen(Index from, Index to, Score start, Index free_until);
  void fill_left_edge(Frontier& frontier, Index rows);
  void run_strips(Index top, Index rows, Columns columns, Score* summaries);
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
