// The seed heuristic: a bound on what the rest of an alignment can score, from any column of the
// query (after Groot Koerkamp and Ivanov's A*PA, with its chaining and its pruning of matches).
//
// The rest pays the charge of every seed (charges.hpp), less what it saves by the occurrences that
// it uses, plus the tolls between their diagonals. The seeds are taken last first. Each bin of
// diagonals holds the most that can be saved from there on: an occurrence adds to its own bin's,
// and the others follow, less their tolls. So occurrences by chance seldom add up.
//
// Pruning. Seeds miss part of a noisy alignment's penalty, and the shortfall grows with its length.
// But take a guide: any real alignment. Wherever an optimal alignment comes near the guide, it has
// scored about as much as the guide so far, or it would gain by following the guide there. So at an
// occurrence on the guide, the rest need be granted no more than brings the guide's score up to the
// lower bound. That is no bound on the true rest, but it keeps every optimal alignment alive. And
// if broken seeds cost more for each letter than the guide does, the band's width is constant.
#pragma once

#include "index/charges.hpp"
#include "model/path.hpp"

namespace pairalign {

struct Guide {
  const Path* path = nullptr;  // With its runs.
  Index record = 0;
};

class Seeds {
 public:
  // Takes the seeds from `first_column` on.
  Seeds(const KmerIndex& index, const ScaledScoring& scoring, const Boundary& boundary,
        Letters query, int alphabet, const Charges& charges, Index first_column, Guide guide,
        Score lower_bound, Progress& progress);

  static Index bytes_for(Index columns, int k) { return (columns / k + 1) * sizeof(Seed); }

  // The most that the rest can score from any column `from` up to `to`, on any diagonal.
  Score most_from(Index from, Index to) const;
  // The last column from which it could score `least`.
  Index last_column(Score least) const;

  // The most from one column, on a diagonal that has no more than chance gives.
  Score most_by_chance(Index column) const;
  // The diagonals, as rows less columns, on which the rest from this column could score `least`.
  std::vector<Stretch> diagonals(Index column, Score least) const;
  // Frees the memory that those two need.
  void forget_diagonals() { bins_ = std::vector<Score>(); }

 private:
  struct Seed {
    Index start;
    KmerIndex::Kmer kmer;
    // From here on: the gains of the letters, and in parts the charges and the most saved.
    Score gains, charges = 0, saved = 0;
    // The guide's diagonal here, and the score of an optimal alignment near that, on the low side.
    Index diagonal = 0;
    Score before = kRejected;
  };
  struct Variant {
    KmerIndex::Kmer kmer;
    int k;
    Index offset;  // From an occurrence's position to its place among the diagonals.
    Score saving;
    KmerIndex::Bucket bucket;
  };
  struct Occurrence {
    Index place;
    Score saved;
  };

  void follow(Guide guide, const ScaledScoring& scoring, const Boundary& boundary, Letters query);
  void look_up(Index first, Index last);
  void take(Seed& seed, const Variant* first, const Variant* last);
  const Seed& first_from(Index column) const;
  Score most_with(const Seed& seed, Index column, Score saved) const;

  const KmerIndex& index_;
  const Charges charges_;
  const Index columns_;
  const Score best_pair_, lower_bound_;
  std::vector<Seed> seeds_;  // In order, and one more at the query's end.
  std::vector<Score> bins_;
  std::vector<Variant> variants_;
  Buffer<Occurrence> occurrences_;
};

}  // namespace pairalign
