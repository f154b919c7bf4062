// The k-mers that a target and a query share, counted on the grid of a dot plot. A k-mer counts
// once in a cell however often it occurs there, so repeats cannot multiply the work.
// engines/shared_kmers.py is the twin.
#pragma once

#include <cstring>
#include <numeric>

#include "index/kmer_index.hpp"

namespace pairalign {

// The k-mer that starts at position p lies in cell (p + offset) / step.
struct GridSide {
  Letters letters;
  Index offset, step, count;
};

// The different k-mers of each cell, among some that begin alike.
class CellKmers {
 public:
  struct Place {
    const Code* letters;
    Index cell;
  };
  CellKmers(const GridSide& side, int k) : side_(side), k_(k) {}

  int compare(Place a, Place b) const { return std::memcmp(a.letters, b.letters, k_); }

  void add(Index at) {
    if (at + k_ > side_.letters.length) return;
    const Place place{side_.letters.codes + at, (at + side_.offset) / side_.step};
    if (places.empty() || !is_same(places.back(), place)) places.push_back(place);
  }
  void sort() {
    const auto is_before = [&](Place a, Place b) {
      const int order = compare(a, b);
      return order ? order < 0 : a.cell < b.cell;
    };
    if (std::is_sorted(places.begin(), places.end(), is_before)) return;
    std::sort(places.begin(), places.end(), is_before);
    const auto same = [&](Place a, Place b) { return is_same(a, b); };
    places.erase(std::unique(places.begin(), places.end(), same), places.end());
  }

  std::vector<Place> places;

 private:
  bool is_same(Place a, Place b) const { return a.cell == b.cell && !compare(a, b); }

  const GridSide& side_;
  const int k_;
};

// A radix sort by the upper halves, which have so many digits.
inline void sort_by_digits(std::vector<std::uint64_t>& seeds, int digits, Progress& progress) {
  constexpr int kBits = 11, kMask = (1 << kBits) - 1;
  std::vector<std::uint64_t> sorted(seeds.size());
  for (int shift = 32; shift < 32 + 2 * digits; shift += kBits) {
    std::vector<Index> places(kMask + 2);
    for (const auto seed : seeds) ++places[(seed >> shift & kMask) + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    for (const auto seed : seeds) sorted[places[seed >> shift & kMask]++] = seed;
    seeds.swap(sorted);
    progress.poll();
  }
}

// Adds to counts[query cell][target cell], from one of the query's k-mers in `stride`. The seeds
// are sorted, so that the occurrences of each are read once.
inline void count_shared_kmers(const KmerIndex& index, const GridSide& target,
                               const GridSide& query, int k, int stride, Index* counts,
                               Progress& progress) {
  constexpr std::size_t kSeedsPerPoll = 1 << 10, kAhead = 8;
  const int known = std::min(k, index.longest_k());
  const Index starts = query.letters.length - k + 1, run = stride > 1 ? 1 : starts;
  std::vector<std::uint64_t> seeds;  // The digits, above the position.
  seeds.reserve(std::max<Index>(starts, 0) / stride + 1);
  for (Index j = 0; j < starts; j += std::max<Index>(stride, run)) {
    index.each_seed({query.letters.codes + j, run + known - 1}, known, 1,
                    [&](Index at, std::uint64_t kmer) { seeds.push_back(kmer << 32 | (j + at)); });
  }
  sort_by_digits(seeds, known, progress);
  CellKmers across(target, k), up(query, k);
  for (std::size_t next = 0, due = 0; next < seeds.size();) {
    if (next >= due) progress.poll(), due = next + kSeedsPerPoll;
    if (next + kAhead < seeds.size())
      fetch_early(query.letters.codes + static_cast<std::uint32_t>(seeds[next + kAhead]));
    const auto kmer = static_cast<KmerIndex::Kmer>(seeds[next] >> 32);
    across.places.clear(), up.places.clear();
    index.each_occurrence(index.bucket(kmer, known), kmer, known, [&](Index at) {
      across.add(at);
      return true;
    });
    for (; next < seeds.size() && seeds[next] >> 32 == kmer; ++next) {
      if (!across.places.empty()) up.add(static_cast<std::uint32_t>(seeds[next]));
    }
    across.sort(), up.sort();
    auto from = across.places.begin(), to = from;
    for (const auto own : up.places) {
      if (from == to || across.compare(*from, own)) {
        while (to != across.places.end() && across.compare(*to, own) < 0) ++to;
        for (from = to; to != across.places.end() && !across.compare(*to, own);) ++to;
      }
      Index* const row = counts + own.cell * target.count;
      for (auto place = from; place != to; ++place) ++row[place->cell];
    }
  }
}

}  // namespace pairalign
