// Cuts one long, similar pair at anchors: pairs of letters that every optimal alignment has. Only
// the small tables between them are filled, so the work grows with the length, not its square.
//
// The candidates are the first pairs of letters of the seeds that lie on a chain. Aligning the
// stretches between them gives a real alignment A, with a known penalty on each stretch.
//
// Suppose that an optimal alignment B lacks candidate x. Let a be the last candidate before x that
// B has, or the start, and b the first after x, or the end. Between them B has no more penalty than
// A, or it would gain by following A there. But B has none of the chain's seeds there, so it breaks
// every clean seed: one with no occurrence off the chain. Each is charged (penalties.hpp), less the
// allowance for ambiguous letters and what is forgiven at an end. So x is an anchor if, for every a
// before it and b after it, that is strictly more than A's penalty from a to b. Both sides are sums
// along the chain, so one pass each way tests all a and b.
#pragma once

#include "index/chains.hpp"
#include "placing/cut_pair.hpp"

namespace pairalign {

// An alignment along a chain has one cut in `per_cut` letters of the query. A match that is not
// much longer than a seed may be chance, and is a cut only if `far` from the last. Where the chain
// has nothing, it is cut at every `step` of the diagonal; or with no step, or towards a clip, it
// extends by `reach` letters at a time.
struct Spacing {
  Index per_cut, far, step, reach;
};
// For an answer under Options::heuristic: `python -m benchmarks.mapping` measures how often it
// misses the optimum. A guide for seeds may be a little worse, and a mere lower bound worse still.
constexpr Spacing kForAnswer{256, 1000, 0, 2000}, kForGuide{64, 128, 128, 512},
    kForBound{32, 0, 32, 128};

// One long pair, and the best chain of its query in an index of its target alone.
class ChainedPair {
 public:
  ChainedPair(const Aligner& aligner, Job job, const KmerIndex& index, int alphabet,
              Progress& progress);

  // The optimal alignment, if anchors cut the table down, and to at most so many cells. Like
  // `along`, it takes no notice of min_score.
  std::optional<Path> between_anchors(double most_cells, bool trace) const;

  // The best alignment through the chain's longest matches, or none if there is no chain. It is a
  // guess, and a tight lower bound, for a time that grows only with the length.
  Path along(Spacing spacing, bool trace) const;

 private:
  // A seed on the chain, with the number of clean seeds before it and up to it.
  struct Candidate {
    Cut cut;
    Index clean_before, clean_through;
  };
  struct Candidates {
    std::vector<Candidate> all;
    Index seeds = 0, clean = 0;
    Stretch span;  // Of the seeds.
  };

  std::vector<Cut> cuts_along(const CutPair& pair, Spacing spacing) const;
  Candidates find_candidates() const;
  bool is_promising(const Candidates& candidates) const;
  std::vector<Index> anchors_and_end(const Candidates& candidates, const CutPair& cut_pair,
                                     const std::vector<Between>& steps) const;

  const Aligner& aligner_;
  const Job job_;
  const KmerIndex& index_;
  const int alphabet_, k_;
  const Penalties penalties_;
  Progress& progress_;
  Chain chain_{};
};

}  // namespace pairalign
