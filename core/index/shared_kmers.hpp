// Every occurrence of a query's k-mers, for jobs that count them instead of aligning: overlaps and
// dot plots. engines/shared_kmers.py is the twin.
#pragma once

#include "index/chains.hpp"

namespace pairalign {

// Calls visit(record, i, j) for the occurrences of each seed in turn. A seed with too many has
// none; or with `thins`, just so many entries of its bucket are tried, evenly spaced.
template <class Visit>
void each_shared_kmer(const KmerIndex& index, Letters query, Sampling sampling, bool thins,
                      Progress& progress, Visit visit) {
  constexpr std::size_t kAhead = 12;
  const int k = sampling.k, known = std::min(k, index.longest_k());
  const Index most = sampling.most_occurrences;
  std::vector<std::pair<Index, KmerIndex::Kmer>> seeds;
  index.each_seed(query, known, sampling.stride, [&](Index j, KmerIndex::Kmer kmer) {
    if (j + k <= query.length) seeds.emplace_back(j, kmer);
  });
  std::vector<std::pair<Index, Index>> found;
  for (std::size_t number = 0; number < seeds.size(); ++number) {
    if (number + 2 * kAhead < seeds.size()) {
      index.prefetch(seeds[number + 2 * kAhead].second, known);
      fetch_early(index.bucket(seeds[number + kAhead].second, known));
    }
    const Index j = seeds[number].first;
    const KmerIndex::Kmer kmer = seeds[number].second;
    const KmerIndex::Bucket bucket = index.bucket(kmer, known);
    const bool is_thinned = thins && bucket.size() > most;
    const bool is_exact = !is_thinned && k == known && index.is_dna() && index.other_runs().empty();
    const auto take = [&](Index at) {
      const Index record = index.record_at(at), i = at - index.place_of(record).from;
      const Letters target = index.record(record);
      if (i + k <= target.length &&
          (is_exact || std::equal(query.codes + j, query.codes + j + k, target.codes + i)))
        found.emplace_back(record, i);
      return static_cast<Index>(found.size()) <= most;
    };
    found.clear();
    if (is_thinned) {
      // A prime shifts them, so that each seed takes others.
      for (Index n = 0; n < most; ++n)
        take(index.position(bucket.first[(n * bucket.size() + j * 7919 % bucket.size()) / most]));
    } else {
      index.each_occurrence(bucket, kmer, known, take);
    }
    if (static_cast<Index>(found.size()) > most) continue;
    for (const auto& [record, i] : found) visit(record, i, j);
    if (number % 1024 == 0) progress.poll();
  }
}

}  // namespace pairalign
