// Aligns a pair a stretch at a time, between cuts: pairs of letters that the alignment is to have.
//
// Tie rule. A move explains a cell just when it lies on an optimal alignment. If all of those have
// the cuts, they are all the ways to join optimal alignments of the stretches. So the rule makes
// the same choices in each stretch as in the full table.
#pragma once

#include "dispatch/batch.hpp"
#include "index/penalties.hpp"

namespace pairalign {

// Target letter i with query letter j.
struct Cut {
  Index i, j;
};

// The letters between two cuts, or between a cut and an end of the pair.
struct Between {
  Cut from, to;
  Score score = kRejected;  // Of some real alignment, if not yet of the best.
  Index path = kUnsolved;   // Its place among the paths, or one of these:
  static constexpr Index kUnsolved = -1, kUngapped = -2;
  static constexpr Index kSeed = -3;  // The rest of a seed, with no penalty and no score yet.

  Index rows() const { return to.i - from.i - 1; }
  Index columns() const { return to.j - from.j - 1; }
};

class CutPair {
 public:
  CutPair(const Aligner& aligner, Job job, const Penalties& penalties, int alphabet, bool trace,
          Progress& progress);

  // These stand for cuts at the pair's own ends.
  static constexpr Cut kStart{-1, -1};
  Cut end() const { return {job_.target.length, job_.query.length}; }
  bool is_first(const Between& part) const { return part.from.i < 0; }
  bool is_last(const Between& part) const { return part.to.i == job_.target.length; }

  const Boundary& boundary() const { return boundary_; }
  Job letters(const Between& part) const;
  Score score_at(Cut cut) const;
  // About the cells that solving it takes.
  double cells(const Between& part) const;

  // Solves the part if its best alignment plainly has no gap, and tells whether it is solved.
  bool settle(Between& part) const;
  // Gives the parts their best alignments.
  void solve(const std::vector<Between*>& parts);
  // The score of pairs from a cut's side, and one gap or overhang; or of a clip, if that is more.
  Score rough_score(const Between& part) const;
  // Gives a part that is over `reach` each way an alignment: extensions of `reach` from each
  // cut, and a rough one for the rest.
  void bridge(Between& part, Index reach);

  // Of a part between two cuts, the highest score of its first few runs, and of its last.
  std::pair<Score, Score> peaks(const Between& part) const;

  // From now on no chain is sought in a part that is solved alone, as there is none.
  void expect_no_seeds() { alone_ = Force::kFull; }

  // The alignment of consecutive parts, from the start to the end.
  Path join(const std::vector<Between>& parts) const;

 private:
  Score score_of_pairs(const Code* target, const Code* query, Index length) const;
  void add_pairs(const Code* target, const Code* query, Index length, Runs& runs) const;
  Path rough_path(const Between& part, bool trace) const;
  Path solve_within(const Boundary& boundary, Job job, bool trace);
  Path solve_end(const Between& part);
  void keep(Between& part, Path path);

  const ScaledScoring& scoring_;
  const Boundary boundary_;
  Aligner aligner_;
  const Job job_;
  const Penalties& penalties_;
  const int alphabet_;
  const bool trace_;
  Force alone_ = Force::kAuto;
  Progress& progress_;
  std::vector<Path> paths_;  // Their positions count from the start of their own part.
};

}  // namespace pairalign
