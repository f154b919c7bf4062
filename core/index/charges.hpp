// What the seed heuristic (seed_heuristic.hpp) charges for, and which seeds are worth their time.
//
// Each letter of a gap first pays a toll out of its cost, and seeds are charged from what is left,
// by index/penalties.hpp. An alignment then pays for its broken seeds and, besides, a toll for each
// diagonal that it moves by. Under `dna` a toll of 1 leaves an exact seed's charge of 5 as it is.
// Where every toll lowers the charge, as under unit costs, it is a small fraction.
#pragma once

#include <functional>

#include "index/variants.hpp"

namespace pairalign {

constexpr Score kParts = 16;  // Charges count in such parts of a score.

struct Charges {
  int k = 0, errors = 0;
  Score toll = 0;
  Savings savings;     // That of an exact occurrence is the charge.
  Score forgiven = 0;  // Of any alignment, or any rest of one.
  // Estimates, for each letter of the query: the penalty that the seeds prove of an alignment by
  // chance, and the time that they take.
  double rate = 0, cycles = 0;
  Score luck = 0;      // What the luckiest diagonal saves by chance.
  double entries = 0;  // Of the index, that a seed reads.
  int bin_bits = 0;    // Diagonals are taken in bins of this many bits.

  Score charge() const { return savings.by_error[kNoError]; }
};

// The seeds for which `total_cycles` is least, if that is under `most_cycles`. A test that is
// `forced` gets any that prove something.
std::optional<Charges> choose_seeds(const KmerIndex& index, const ScaledScoring& scoring,
                                    const Boundary& boundary, Letters query, int alphabet,
                                    const std::function<double(const Charges&)>& total_cycles,
                                    double most_cycles, bool forced);

}  // namespace pairalign
