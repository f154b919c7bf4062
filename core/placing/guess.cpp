#include "placing/guess.hpp"

#include <cmath>

namespace pairalign {
namespace {

constexpr Index kLongestInCache = 1 << 17;  // Letters in an index.
constexpr Index kQueriesFetched = 8, kCopiesTried = 48;

}  // namespace

const Penalties& Guesser::penalties_of(const KmerIndex& index) {
  return penalties_
      .try_emplace(&index, aligner_.scorings.whole(), given_boundary(aligner_.options), index,
                   placing_.alphabet)
      .first->second;
}

// A short query has too few seeds to keep the memory busy, so the cache is asked for several's.
void Guesser::fetch_seeds(Index first, Index last) {
  const KmerIndex& index = *queries_[first].index;
  const int k = index.usual_k();
  if (index.length() < kLongestInCache) return;
  kmers_.clear();
  for (const Query* query = &queries_[first]; query != queries_.data() + last; ++query) {
    if (query->index != &index || query->strands[0].length >= kLongQuery) continue;
    for (int strand = 0; strand < placing_.strands; ++strand) {
      index.each_seed(query->strands[strand], k, k, [&](Index, KmerIndex::Kmer kmer) {
        index.prefetch(kmer, k);
        kmers_.push_back(kmer);
      });
    }
  }
  for (const KmerIndex::Kmer kmer : kmers_) fetch_early(index.bucket(kmer, k));
}

// The best few chains of each strand, best first. A chain of most of the first strand will do.
void Guesser::find_candidates(const Query& query, Sampling sampling, Index most) {
  candidates_.clear();
  for (int strand = 0; strand < placing_.strands; ++strand) {
    const Letters letters = query.strands[strand];
    if (most == 1 && !candidates_.empty() && 4 * candidates_[0].chain.score > 3 * letters.length)
      break;
    chains_.clear();
    chainer_.find(*query.index, {0, query.index->length()}, letters, sampling, most, chains_,
                  progress_);
    const auto before = static_cast<Index>(candidates_.size());
    for (Chain& chain : chains_) candidates_.push_back({strand, std::move(chain)});
    if (before == 0) continue;
    std::stable_sort(candidates_.begin(), candidates_.end(),
                     [](const auto& a, const auto& b) { return a.chain.score > b.chain.score; });
  }
}

Window Guesser::window_for(Index number, const Candidate& candidate) {
  const auto& [index, strands] = queries_[number];
  const auto& [strand, chain] = candidate;
  return {number,
          chain.record,
          strand,
          {index->record(chain.record), strands[strand]},
          window_round(chain, *index, strands[strand].length)};
}

// Asks for a window round the best chain in each of the best records.
void Guesser::add_windows(Index number, std::vector<Window>& guesses) {
  const Query& query = queries_[number];
  const KmerIndex& index = *query.index;
  const Index columns = query.strands[0].length, top = top_in(index);
  const Index occurrences = top > 1 ? 2 * top + 10 : 0,
              most = top > 1 ? KmerIndex::kMostLetters : 1;
  // A few rare seeds find most queries. Where chance could do nearly as well, all are tried.
  const int k = index.usual_k(),
            stride = k * static_cast<int>(std::min<Index>(1 + columns / 8192, 4));
  find_candidates(query, {k + 2, stride, occurrences}, most);
  if (candidates_.empty() || 2 * candidates_[0].chain.score < 3 * significant_score(index, columns))
    find_candidates(query, {k, 1, occurrences}, most);
  const auto first = static_cast<Index>(guesses.size());
  for (const Candidate& candidate : candidates_) {
    const auto is_same = [&](const Window& own) { return own.record == candidate.chain.record; };
    if (static_cast<Index>(guesses.size()) - first == top) break;
    if (std::none_of(guesses.begin() + first, guesses.end(), is_same))
      guesses.push_back(window_for(number, candidate));
  }
  // Too few guesses give no lower bound.
  if (!is_heuristic_ && static_cast<Index>(guesses.size()) - first < top)
    guesses.erase(guesses.begin() + first, guesses.end());
}

// The window that would be proven if the chain told the penalty. Most of a record is all of it.
Stretch Guesser::window_round(const Chain& chain, const KmerIndex& index, Index columns) {
  const Index rows = index.record(chain.record).length;
  Index lowest = rows, highest = -columns, unmatched = columns;
  for (const auto [i, j, length] : chain.matches)
    lowest = std::min(lowest, i - j), highest = std::max(highest, i - j), unmatched -= length;
  const Penalties& penalties = penalties_of(index);
  const Index edits = static_cast<Index>(chain.matches.size()) + 2 * unmatched / index.usual_k();
  const Index slack = std::min(penalties.most_drift(edits * penalties.usual_edit()), columns);
  const Stretch window{std::max<Index>(lowest - slack, 0),
                       std::min(highest + columns + slack, rows)};
  return has_windows_ && 8 * window.length() < 7 * rows ? window : Stretch{0, rows};
}

void Guesser::guess(Index first, Index last, std::vector<Window>& guesses) {
  guesses.clear(), penalties_.clear();
  // A test that brings its own lower bound wants no guess to cover for the proof.
  const Options& options = aligner_.options;
  const bool tests_seeds = options.force == Force::kIndex || options.force == Force::kInexactSeeds;
  if (tests_seeds && options.min_score != kRejected && !is_heuristic_) return;
  for (Index number = first; number < last; ++number) {
    if ((number - first) % kQueriesFetched == 0)
      fetch_seeds(number, std::min(number + kQueriesFetched, last));
    add_windows(number, guesses);
  }
  chosen_.clear();
  for (Window& guess : guesses) {
    if (guess.letters.length() <= kBudget) {
      chosen_.push_back(&guess);
      continue;
    }
    const double most_cells =
        is_heuristic_ ? static_cast<double>(kBudget * guess.job.query.length) : HUGE_VAL;
    filler_.follow_chain(guess, *queries_[guess.query].index, placing_.alphabet, most_cells,
                         placing_.trace);
  }
  filler_.fill(chosen_, placing_.trace);
}

// A short query whose guess is too poor for the usual seeds may be from another copy of a repeat.
// So before dearer rounds, the best few of all its chains are scored.
Score Guesser::second_guess(Windows guesses) {
  if (is_heuristic_ || guesses.last - guesses.first != 1) return kRejected;
  const Index number = guesses.first->query;
  const Query& query = queries_[number];
  if (top_in(*query.index) > 1 || query.index->length() < kLongestInCache ||
      guesses.first->letters.length() > kBudget)
    return kRejected;
  const Penalties& penalties = penalties_of(*query.index);
  const Letters letters = guesses.first->job.query;
  const int k = query.index->usual_k();
  if (penalties.perfect(letters) - guesses.first->path.score <
      letters.length / k * penalties.charge(k, 1))
    return kRejected;
  find_candidates(query, {0, 1, kCopiesTried}, kCopiesTried);
  std::vector<Window> windows;
  for (const Candidate& candidate : candidates_) {
    if (2 * candidate.chain.score > candidates_[0].chain.score)
      windows.push_back(window_for(number, candidate));
  }
  chosen_.clear();
  for (Window& window : windows) {
    if (window.letters.length() <= kBudget) chosen_.push_back(&window);
  }
  filler_.fill(chosen_, false);
  Score best = kRejected;
  for (const Window& window : windows) best = std::max(best, window.path.score);
  return best;
}

}  // namespace pairalign
