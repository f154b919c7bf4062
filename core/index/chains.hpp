// Chains of exact matches that good alignments of a query probably follow. They are guesses, and
// change no proven answer. engines/chains.py is the twin, which defines them.
#pragma once

#include "index/kmer_index.hpp"

namespace pairalign {

// Equal letters, from these positions of a record and of the query on.
struct Match {
  Index i, j, length;
};

struct Chain {
  Index record;
  Index score;                 // The letters matched, less a cost for each step between matches.
  std::vector<Match> matches;  // They overlap in neither sequence, and rise in both.
};

// A zero stands for what suits the index and the query.
struct Sampling {
  int k = 0, stride = 0;       // Of the query's seeds. The usual stride is k.
  Index most_occurrences = 0;  // Of each seed, only the first few are taken.
  Index least_score = 0;       // Usually what chance seldom gives.
};

// The score that a chain of this query seldom has by chance.
Index significant_score(const KmerIndex& index, Index query_length);

// It keeps its memory from one query to the next.
class Chainer {
 public:
  // Adds the chains in the part `scope` of the index, at most `most`, best first. No two share a
  // match.
  void find(const KmerIndex& index, Stretch scope, Letters query, Sampling sampling, Index most,
            std::vector<Chain>& chains, Progress& progress);
  // Adds the chains in each of the first `records`, as if it were alone, for a query that lies in
  // many. A seed with too many occurrences is a repeat, and has none. k and the stride are as
  // given.
  void find_in_each(const KmerIndex& index, Index records, Letters query, Sampling sampling,
                    std::vector<Chain>& chains, Progress& progress);

 private:
  struct Seed {
    Index start;
    KmerIndex::Kmer kmer;
    KmerIndex::Bucket bucket;
  };
  struct Occurrence {
    Index record, i, j;
  };
  // A match, with the ends that it has in the record and the query, and the best chain up to it.
  struct Link {
    std::int32_t record, i, j, length, score, before;
  };

  void look_up(const KmerIndex& index, Stretch scope, int k, Index most);
  void look_up_all(const KmerIndex& index, Index end, Letters query, Sampling sampling);
  std::vector<Occurrence> first_of_matches(const KmerIndex& index, Letters query, int k) const;
  void extend(const KmerIndex& index, Letters query, int k);
  void add(Link link);
  void collect(Index least_score, Index most, std::vector<Chain>& chains);

  std::vector<Seed> seeds_;
  std::vector<Occurrence> occurrences_;
  std::vector<std::pair<std::int32_t, std::int32_t>> places_;  // In the index and in the query.
  std::vector<Code> masked_;
  std::vector<Link> links_;
  std::vector<std::int32_t> open_, order_;
  std::int32_t leader_ = -1;
  bool is_best_only_ = false, is_sparse_ = false;
  Index covered_ = -1;  // Then seeds that start up to here are passed over.
};

}  // namespace pairalign
