// Local alignments that share no aligned pair, best first (Waterman and Eggert).
#pragma once

#include <memory>
#include <stdexcept>

#include "model/problem.hpp"
#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// Its message says how much memory would do.
struct BudgetError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class TopLocal {
 public:
  // Throws BudgetError if no size of tile keeps within options.max_memory.
  // Tests give `side` to overrule that choice; others give 0.
  TopLocal(const Scorings& scorings, const Options& options, Letters target, Letters query,
           Index side);
  ~TopLocal();

  // The next alignment. Its score is kRejected once nothing above zero reaches min_score.
  // After an exception from the progress, the object is good only for destroying.
  Path next(Progress& progress);

  class Grid;

 private:
  std::unique_ptr<Grid> make_grid() const;

  Options options_;
  Pair pair_;
  ScaledScoring scoring_;
  Index side_;
  int bytes_ = 2;  // Of one score.
  std::unique_ptr<Grid> grid_;
};

}  // namespace pairalign
