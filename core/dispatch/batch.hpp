// Many pairs on one thread: sorts them into groups for the lanes, and runs the rest one by one.
#pragma once

#include "dispatch/choose.hpp"

namespace pairalign {

// Each sequence has kWidestVector readable bytes on either side.
struct Job {
  Letters target, query;
};

// One more than the largest code in any job.
int alphabet_of(const std::vector<Job>& jobs);

// The result of each job, in order. Without `trace`, only the scores are set.
std::vector<Path> solve_batch(const Aligner& aligner, std::vector<Job> jobs, int alphabet,
                              bool trace, Progress& progress);

// The score of every target against every query, or kRejected if it is below min_score. `scores`
// has a row for each target, `stride` apart.
void score_grid(const Aligner& aligner, const std::vector<Letters>& targets,
                const std::vector<Letters>& queries, int alphabet, Score* scores, Index stride,
                Progress& progress);

// Aligners that give the same scores, if not the same paths: one that reverses no sequence, and one
// for target and query exchanged. Neither is for a profile.
Aligner forwards(const Aligner& aligner);
Aligner exchanged(const Aligner& aligner);

// Whether lanes can take a scoring, and whether local scores can start in 8 bits. A lane needs room
// for a few steps beside the score, and looks a matrix up in bytes.
inline bool suits_lanes(const ScaledScoring& scoring, int alphabet) {
  return !scoring.is_profile() && scoring.largest_step() <= kLargestStepInLanes &&
         (!scoring.has_matrix() ||
          (alphabet <= kLaneAlphabet && scoring.best_pair <= 127 && scoring.worst_pair >= -128));
}
inline bool suits_bytes(const ScaledScoring& scoring) {
  return scoring.pieces == 1 && 3 * scoring.largest_step() < 128;
}

}  // namespace pairalign
