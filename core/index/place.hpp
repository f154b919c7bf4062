// Places queries in long targets that they share, filling only the windows that could hold the
// optimum. It is a proof, not a filter: each answer is the full table's, ties and all.
//
// The floor of a job is the least score that still matters: `min_score`, or the score of a real
// alignment of that job or of a rival. Round by round, with pieces one letter shorter each time:
//
//   1. Look up the pieces of each query that is not yet settled (hits.hpp).
//   2. Fill a window round the best cluster of hits. That is a guess, and only raises the floor.
//   3. Find the windows outside which every alignment scores strictly less than the floor
//      (loss.hpp). If they are few, fill them (windows.hpp); usually the guess has done so.
//
// Shorter pieces allow for more loss, and have four times the hits. A job that has spent a small
// share of its full table's time takes the best windows that it has, at worst the whole target.
#pragma once

#include "dispatch/batch.hpp"
#include "index/indexes.hpp"

namespace pairalign {

// How jobs compete. A pair is `strands` jobs in a row, of which only the best matters. A query is
// `targets` pairs in a row, of which only the `top` best matter.
struct Rivals {
  Index strands = 1, targets = 1, top = 1;
  // The jobs are a grid's, whose own kernels are the quickest way to a short query's whole table.
  // So such a job is left to the caller, with the score kUnplaced.
  bool is_grid = false;
};

constexpr Score kUnplaced = kRejected - 2;

// Names in the tally of Progress, which count the queries that had an index.
constexpr char kProvenQueries[] = "proven queries", kUnprovenQueries[] = "unproven queries";

// Whether the mode and the scoring let an index spare most of a table.
bool has_windows(const Aligner& aligner);

// If so, the cycles that it could save on a target and a query of these lengths, or 0.
double cycles_to_save(const Aligner& aligner, Index rows, Index columns, bool is_grid);

// What solve_batch would give, except that a job which does not matter may be rejected. One that
// ties with a job which matters, matters. It gives nothing unless most cells have an index.
std::optional<std::vector<Path>> place(const Aligner& aligner, Indexes& indexes,
                                       const std::vector<Job>& jobs, Rivals rivals, int alphabet,
                                       bool trace, Progress& progress);

}  // namespace pairalign
