#include "index/chains.hpp"

#include <cstring>

namespace pairalign {
namespace {

constexpr Index kMostOccurrences = 12;
constexpr std::int32_t kLookBack = 64;
// A step of at most this cost is taken without looking further back.
constexpr Index kCheapStep = 4;
constexpr Index kAboveChance = 5;
constexpr Index kDiagonalsKept = 1 << 10;
constexpr Index kLettersPerPoll = 1 << 16;
constexpr std::size_t kSeedsAtOnce = 32;  // The cache fetches their places together.

Index bits(Index value) { return 63 - __builtin_clzll(2 * value + 1); }

// A change of diagonal costs by its bits, so that a match by chance, which takes two, is not
// followed; and by its size, as a gap does.
Index cost_of_step(Index down, Index across) {
  const Index shift = std::abs(down - across);
  return 2 * bits(shift) + shift / 8 + std::min(down, across) / 128;
}

// Matches of two noisy reads lie far apart. A step then costs the letters that chance would match
// somewhere in its reach, and a little for its size.
Index cost_of_sparse_step(Index down, Index across) {
  const Index shift = std::abs(down - across);
  return (bits(shift) + bits(std::min(down, across))) / 2 + shift / 32;
}

// How many letters are equal from here on, of at most `most`.
Index equal_after(const Code* a, const Code* b, Index most) {
  Index count = 0;
  while (count + 8 <= most && !std::memcmp(a + count, b + count, 8)) count += 8;
  while (count < most && a[count] == b[count]) ++count;
  return count;
}

}  // namespace

Index significant_score(const KmerIndex& index, Index query_length) {
  return (64 - __builtin_clzll(index.length() * query_length | 1)) / 2 + kAboveChance;
}

void Chainer::find(const KmerIndex& index, Stretch scope, Letters query, Sampling sampling,
                   Index most, std::vector<Chain>& chains, Progress& progress) {
  const int k = std::max(sampling.k, index.usual_k()), known = std::min(k, index.longest_k());
  links_.clear(), open_.clear(), seeds_.clear(), leader_ = -1;
  is_best_only_ = most == 1, is_sparse_ = false, covered_ = -1;
  Index next_poll = kLettersPerPoll;
  const auto take_seeds = [&] {
    look_up(index, scope, known,
            sampling.most_occurrences ? sampling.most_occurrences : kMostOccurrences);
    extend(index, query, k);
    seeds_.clear();
  };
  index.each_seed(query, known, sampling.stride ? sampling.stride : k,
                  [&](Index start, KmerIndex::Kmer kmer) {
                    if (start <= covered_) return;
                    index.prefetch(kmer, known);
                    seeds_.push_back({start, kmer, {}});
                    if (seeds_.size() == kSeedsAtOnce) take_seeds();
                    if (start >= next_poll) progress.poll(), next_poll += kLettersPerPoll;
                  });
  take_seeds();
  collect(sampling.least_score ? sampling.least_score : significant_score(index, query.length),
          most, chains);
}

void Chainer::find_in_each(const KmerIndex& index, Index records, Letters query, Sampling sampling,
                           std::vector<Chain>& chains, Progress& progress) {
  if (records == 0) return;
  look_up_all(index, index.place_of(records - 1).to, query, sampling);
  query.codes = masked_.data();
  std::vector<Occurrence> all = first_of_matches(index, query, sampling.k);
  std::stable_sort(all.begin(), all.end(),
                   [](const Occurrence& a, const Occurrence& b) { return a.record < b.record; });
  is_best_only_ = false, is_sparse_ = true, covered_ = -1;
  for (auto next = all.begin(); next != all.end();) {
    links_.clear(), open_.clear(), occurrences_.clear(), leader_ = -1;
    for (const Index record = next->record; next != all.end() && next->record == record; ++next)
      occurrences_.push_back(*next);
    extend(index, query, sampling.k);
    collect(sampling.least_score, KmerIndex::kMostLetters, chains);
    progress.poll();
  }
}

// Lists the occurrences before position `end`. A repeat's last letter is masked, or a match beside
// it would grow into it.
void Chainer::look_up_all(const KmerIndex& index, Index end, Letters query, Sampling sampling) {
  const int k = std::min(sampling.k, index.longest_k());
  masked_.assign(query.codes, query.codes + query.length), places_.clear();
  const auto take_seeds = [&] {
    for (Seed& seed : seeds_) fetch_early(seed.bucket = index.bucket(seed.kmer, k));
    for (const Seed& seed : seeds_) {
      const std::size_t before = places_.size();
      Index left = sampling.most_occurrences;
      index.each_occurrence(seed.bucket, seed.kmer, k, [&](Index at) {
        if (at < end) places_.emplace_back(at, seed.start);
        return --left >= 0;
      });
      if (left < 0) places_.resize(before), masked_[seed.start + k - 1] = kNoCode;
    }
    seeds_.clear();
  };
  index.each_seed(query, k, sampling.stride, [&](Index start, KmerIndex::Kmer kmer) {
    index.prefetch(kmer, k);
    seeds_.push_back({start, kmer, {}});
    if (seeds_.size() == kSeedsAtOnce) take_seeds();
  });
  take_seeds();
}

// Drops most of the occurrences that only continue a match. `extend` drops the rest.
std::vector<Chainer::Occurrence> Chainer::first_of_matches(const KmerIndex& index, Letters query,
                                                           int k) const {
  std::pair<std::int32_t, std::int32_t> recent[kDiagonalsKept] =
      {};  // A diagonal, and a match's end.
  std::vector<Occurrence> firsts;
  for (const auto& [at, j] : places_) {
    auto& [diagonal, end] = recent[(at - j) & (kDiagonalsKept - 1)];
    if (diagonal == at - j && end > j) continue;
    const Index record = index.record_at(at), i = at - index.place_of(record).from;
    const Letters target = index.record(record);
    const Index after = equal_after(target.codes + i, query.codes + j,
                                    std::min(target.length - i, query.length - j));
    if (after < k) continue;
    fetch_early(target.codes + std::min(i + after + 64, target.length));  // For the next match.
    diagonal = at - j, end = static_cast<std::int32_t>(j + after);
    firsts.push_back({record, i, j});
  }
  return firsts;
}

void Chainer::look_up(const KmerIndex& index, Stretch scope, int k, Index most) {
  for (Seed& seed : seeds_) fetch_early(seed.bucket = index.bucket(seed.kmer, k));
  occurrences_.clear();
  for (const auto& [start, kmer, bucket] : seeds_) {
    Index left = most;
    index.each_occurrence(bucket, kmer, k, [&, j = start](Index at) {
      if (!scope.holds({at, at + 1})) return true;
      const Index record = index.record_at(at), i = at - index.place_of(record).from;
      fetch_early(index.record(record).codes + i);
      occurrences_.push_back({record, i, j});
      return --left > 0;
    });
  }
}

// Makes a match of each occurrence that is in none so far.
void Chainer::extend(const KmerIndex& index, Letters query, int k) {
  for (const Occurrence& found : occurrences_) {
    if (found.j <= covered_) continue;
    bool is_known = false;
    std::size_t kept = 0;
    for (const std::int32_t number : open_) {
      const Link& link = links_[number];
      if (link.j <= found.j) continue;
      open_[kept++] = number;
      is_known |= link.i - link.j == found.i - found.j && link.record == found.record;
    }
    open_.resize(kept);
    if (is_known) continue;
    const auto [record, i, j] = found;
    const Letters target = index.record(record);
    const Index after = equal_after(target.codes + i, query.codes + j,
                                    std::min(target.length - i, query.length - j));
    if (after < k) continue;
    Index before = 0;
    while (before < std::min(i, j) && target.codes[i - before - 1] == query.codes[j - before - 1])
      ++before;
    open_.push_back(static_cast<std::int32_t>(links_.size()));
    const auto narrow = [](Index value) { return static_cast<std::int32_t>(value); };
    add({narrow(record), narrow(i + after), narrow(j + after), narrow(before + after),
         narrow(before + after), -1});
    // A rival to the leader's match is as well found by a seed near its end.
    if (is_best_only_ && leader_ == open_.back()) covered_ = std::max(covered_, j + after - 2 * k);
  }
}

// Puts a match at the end of the best chain that it can continue: one of the last few, or the
// leader's, which may lie before a long stretch of matches by chance.
void Chainer::add(Link link) {
  const auto count = static_cast<std::int32_t>(links_.size());
  const auto is_cheap_after = [&](std::int32_t number) __attribute__((always_inline)) {
    const Link& other = links_[number];
    const Index down = link.i - other.i, across = link.j - other.j;
    // Both are positive, in one test that chance seldom passes.
    if (((down - 1) | (across - 1) | (8 * (other.score + link.length) - std::abs(down - across))) <
            0 ||
        other.record != link.record)
      return false;
    const Index gain = std::min<Index>({link.length, down, across});
    const Index cost = is_sparse_ ? cost_of_sparse_step(down - gain, across - gain)
                                  : cost_of_step(down - gain, across - gain);
    const Index score = other.score + gain - cost;
    if (score <= link.score) return false;
    link.score = static_cast<std::int32_t>(score), link.before = number;
    return cost <= kCheapStep && other.before >= 0;
  };
  if (leader_ >= 0) is_cheap_after(leader_);
  for (std::int32_t number = count - 1; number >= std::max(count - kLookBack, 0); --number) {
    if (is_cheap_after(number)) break;
    // Nothing further back beats a leader that has been followed.
    if (number == leader_ && link.before == leader_) break;
  }
  if (leader_ < 0 || link.score > links_[leader_].score) leader_ = count;
  links_.push_back(link);
}

// Follows each chain back from its end, until it meets a better one.
void Chainer::collect(Index least_score, Index most, std::vector<Chain>& chains) {
  order_.clear();
  for (std::int32_t number = 0; number < static_cast<Index>(links_.size()); ++number) {
    if (links_[number].score >= least_score && (most > 1 || number == leader_))
      order_.push_back(number);
  }
  std::sort(order_.begin(), order_.end(), [&](std::int32_t a, std::int32_t b) {
    return std::pair(links_[a].score, b) > std::pair(links_[b].score, a);
  });
  const auto first = static_cast<Index>(chains.size());
  for (const std::int32_t last : order_) {
    Chain chain{links_[last].record, 0, {}};
    // A match that has been taken has no length. A chain that meets one starts afresh.
    for (auto number = last; number >= 0 && links_[number].length; number = links_[number].before) {
      Link& link = links_[number];
      Index length = std::exchange(link.length, 0);
      chain.score = links_[last].score - link.score + length;
      if (link.before >= 0 && links_[link.before].length)
        length = std::min<Index>(
            {length, link.i - links_[link.before].i, link.j - links_[link.before].j});
      chain.matches.push_back({link.i - length, link.j - length, length});
    }
    if (chain.score < least_score) continue;
    std::reverse(chain.matches.begin(), chain.matches.end());
    chains.push_back(std::move(chain));
  }
  std::stable_sort(chains.begin() + first, chains.end(),
                   [](const Chain& a, const Chain& b) { return a.score > b.score; });
  if (static_cast<Index>(chains.size()) - first > most) chains.resize(first + most);
}

}  // namespace pairalign
