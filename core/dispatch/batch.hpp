// Many pairs on one thread: sorts them into groups for the lanes, and runs the rest one by one.
#pragma once

#include "dispatch/choose.hpp"

namespace pairalign {

struct Job {
  Letters target, query;
};

// One more than the largest code in any job.
int alphabet_of(const std::vector<Job>& jobs);

// The result of each job, in order. Without `trace`, only the scores are set.
std::vector<Path> solve_batch(const Aligner& aligner, std::vector<Job> jobs, int alphabet,
                              bool trace, Progress& progress);

// The score of every target against every query. `scores` has a row for each target, `stride`
// apart.
void score_grid(const Aligner& aligner, const std::vector<Letters>& targets,
                const std::vector<Letters>& queries, int alphabet, Score* scores, Index stride,
                Progress& progress);

}  // namespace pairalign
