// What the kernel that scans a long target for high local scores takes.
#pragma once

#include "model/scoring.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// A stretch of a target, for one lane. Alignments start in it, and may go on in what follows.
struct ScanLane {
  Letters own;
  Index following = 0;
  // Of the alignments whose every prefix scores above 0: the best score, up to kHighScore, and
  // whether any was given up while it still went on. The others end within `rows` of `own`'s start.
  Score best = 0;
  bool is_open = false;
  Index rows = 0;
};

// Far above chance under the usual scorings for DNA, and a step below the top of 8 bits.
constexpr Score kHighScore = 100;

inline bool suits_scan(const ScaledScoring& scoring, int alphabet) {
  constexpr Score kTop = 127;
  return !scoring.is_profile() && alphabet < 32 && scoring.best_pair > 0 &&
         kHighScore + scoring.best_pair <= kTop && scoring.largest_step() <= kTop / 2;
}

// For as many lanes as a vector has bytes, or fewer. It gives up once most have reached kHighScore.
using RunLocalScan = void(const ScaledScoring&, int alphabet, Letters query, ScanLane* lanes,
                          int count, Progress&);

}  // namespace pairalign
