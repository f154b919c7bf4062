// Aligns queries to windows of their targets, as parts of the full table.
//
// A window's table holds just those alignments of the full table that lie inside it: a query may
// hang over only an end that is the target's own. So no cell comes out higher than in the full
// table. If the alignment that the tie rule picks lies inside, its cells keep their scores, no
// earlier end or preferred move appears, and the window gives that very alignment. Of windows
// that tie, the rule picks the first, or the last if it reads the sequences backwards.
#pragma once

#include "dispatch/batch.hpp"
#include "index/kmer_index.hpp"

namespace pairalign {

// A query this long gains more from a band under its own floor than from sharing lanes.
constexpr Index kLongQuery = 1500;

class WindowFiller {
 public:
  WindowFiller(const Aligner& aligner, bool trace, Progress& progress);

  // Asks that `best` be replaced by the window's alignment if that is better. One that scores
  // under `floor` may be passed over. The windows of one job must come in order.
  void add(const Job& job, Stretch window, Score floor, Path& best);
  // Fills the windows that have been added.
  void run();

 private:
  struct Request {
    Job job;  // Its target is the window.
    Index offset;
    Score floor;
    Path* best;
    int ends;  // Which ends the query may hang over: 1 for the start, 2 for the end.
  };
  void run(int ends, std::vector<Path>& paths);

  const Options& options_;
  Aligner aligner_;
  const bool trace_;
  Progress& progress_;
  std::vector<Request> requests_;
};

}  // namespace pairalign
