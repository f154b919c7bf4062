// Aligns queries to windows of their targets, as parts of the full table.
//
// A window's table holds just those alignments of the full table that lie inside it: a query may
// hang over only an end that is the target's own. So no cell comes out higher than in the full
// table. If the alignment that the tie rule picks lies inside, its cells keep their scores, no
// earlier end or preferred move appears, and the window gives that very alignment.
#pragma once

#include "placing/anchors.hpp"
#include "tiled/band.hpp"

namespace pairalign {

// A query this long gains more from a band under its own lower bound than from sharing lanes.
constexpr Index kLongQuery = 1500;

// Some letters of one record, for one strand of one query.
struct Window {
  Index query, record;
  int strand;
  Job job;  // With the whole record.
  Stretch letters;
  Score lower_bound = kRejected;     // An alignment that scores less may be passed over.
  Path path{};                       // Its positions are the record's.
  bool is_optimal = true;            // Whether that is the window's best.
  std::optional<Pruning> pruning{};  // If it has been through long_filter.hpp.

  bool is_whole() const { return letters.length() == job.target.length; }
  Job own_job() const { return {{job.target.codes + letters.from, letters.length()}, job.query}; }
};

class WindowFiller {
 public:
  WindowFiller(const Aligner& aligner, Progress& progress);

  // Gives each window its best alignment.
  void fill(const std::vector<Window*>& windows, bool trace);

  // Gives a long window its best alignment if anchors leave at most so many cells, and otherwise
  // one along its chain. `index` has the window's record.
  void follow_chain(Window& window, const KmerIndex& index, int alphabet, double most_cells,
                    bool trace);

 private:
  // Which ends the query may hang over, as the kernels see them: 1 for the start, 2 for the end.
  int overhangs(const Window& window) const;
  void allow_overhangs(int ends);
  void keep(Window& window, Path path) const;

  const Options& options_;
  Aligner aligner_;
  Progress& progress_;
};

}  // namespace pairalign
