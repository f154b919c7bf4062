// Aligns each query round its best chain in each of its best records. These guesses give the lower
// bound of a proof, and under Options::heuristic they are the answer where it fails.
#pragma once

#include <map>

#include "placing/place.hpp"
#include "placing/windows.hpp"

namespace pairalign {

// The budget under Options::heuristic, in cells for each letter of the query. In any case a guess
// with more is not filled whole.
constexpr Index kBudget = 2000;

// Those of one query.
struct Windows {
  Window *first, *last;
  Window* begin() const { return first; }
  Window* end() const { return last; }
};

class Guesser {
 public:
  Guesser(const Aligner& aligner, const std::vector<Query>& queries, const Placing& placing,
          WindowFiller& filler, Progress& progress)
      : aligner_(aligner),
        queries_(queries),
        placing_(placing),
        is_heuristic_(placing.is_heuristic(aligner)),
        has_windows_(has_windows(aligner)),
        filler_(filler),
        progress_(progress) {}

  // Sets the guesses for these queries, in order, with their alignments.
  void guess(Index first, Index last, std::vector<Window>& guesses);

  // A score that the query has, perhaps above that of its guess; or kRejected.
  Score second_guess(Windows guesses);

  // It lasts until the next call of `guess`.
  const Penalties& penalties_of(const KmerIndex& index);

 private:
  struct Candidate {
    int strand;
    Chain chain;
  };

  Index top_in(const KmerIndex& index) const { return std::min(placing_.top, index.records()); }
  void fetch_seeds(Index first, Index last);
  void find_candidates(const Query& query, Sampling sampling, Index most);
  Window window_for(Index number, const Candidate& candidate);
  Stretch window_round(const Chain& chain, const KmerIndex& index, Index columns);
  void add_windows(Index number, std::vector<Window>& guesses);

  const Aligner& aligner_;
  const std::vector<Query>& queries_;
  const Placing placing_;
  const bool is_heuristic_, has_windows_;
  WindowFiller& filler_;
  Progress& progress_;
  std::map<const KmerIndex*, Penalties> penalties_;
  // Scratch space.
  Chainer chainer_;
  std::vector<KmerIndex::Kmer> kmers_;
  std::vector<Chain> chains_;
  std::vector<Candidate> candidates_;
  std::vector<Window*> chosen_;
};

}  // namespace pairalign
