// Places queries in an index of one or many records, filling only the windows that could hold what
// matters: the better strand, in each of the best few records.
//
//   1. Chain the seeds of each strand, and align a window round the best chain (guess.hpp). That
//      is a guess, whose score is a lower bound.
//   2. Find the windows outside which every alignment scores strictly less (confine.hpp). Seeds
//      that are shorter, or may have an error, allow for more penalty and take longer.
//   3. Fill those windows (windows.hpp). Usually the guess has done so.
//
// It is a proof, not a filter: each answer is the full table's, ties and all. A query that has
// spent a small share of its table's time takes the best windows that it has. With none, or if it
// is long and noisy, it goes to long_filter.hpp.
//
// Under Options::heuristic a query whose windows would pass its budget keeps its guess instead.
// That must be the same everywhere, and reference/heuristic.py is the twin that defines it.
#pragma once

#include "dispatch/batch.hpp"
#include "index/kmer_index.hpp"

namespace pairalign {

struct Query {
  const KmerIndex* index;
  Letters strands[2];
};

struct Placing {
  int strands = 1, alphabet = 0;
  Index top = 1;
  bool trace = false;
  // A query whose whole tables would be quicker in a grid is left to the caller.
  bool has_grid = false;

  // A score alone could not be marked as unproven.
  bool is_heuristic(const Aligner& aligner) const { return aligner.options.heuristic && trace; }
};

struct Placement {
  Index query, record;
  bool is_second;  // The first strand wins a tie.
  Path path;
};

struct Placements {
  enum Verdict : char { kProven, kUnproven, kLeft };
  std::vector<Placement> best;  // By query, then best first, and earlier records first on a tie.
  std::vector<Verdict> verdicts;
};

// Names in the tally of Progress, which count the queries that had an index.
constexpr char kProvenQueries[] = "proven queries", kUnprovenQueries[] = "unproven queries";

// Whether seeds can dismiss a strand or a record under this mode and scoring; and most of a record.
bool has_seeds(const Aligner& aligner);
bool has_windows(const Aligner& aligner);

constexpr Index kShortestTarget = 1000;  // For an index, unless one is forced or the heuristic's.

// If it has seeds, the cells that an index could save on a target and a query, or 0. Where the
// answer may depend on having one, that is infinite.
double cells_to_save(const Aligner& aligner, const Placing& placing, Index rows, Index columns);

Placements place(const Aligner& aligner, const std::vector<Query>& queries, const Placing& placing,
                 Progress& progress);

}  // namespace pairalign
