#include "index/kmer_index.hpp"

#include <numeric>
#include <stdexcept>

namespace pairalign {
namespace {

constexpr Index kLettersPerPoll = 1 << 20;
// K-mers are made this many at a time, so that the cache can fetch their places ahead of use.
constexpr Index kKmersAtOnce = 64;
constexpr int kMostKeyDigits = 14, kMostDigits = 16;

}  // namespace

KmerIndex::KmerIndex(std::vector<Letters> records, Progress& progress, bool takes_all)
    : records_(std::move(records)) {
  for (const Letters record : records_) bounds_.push_back(length() + record.length);
  if (length() > kMostLetters) throw std::invalid_argument("too many letters for one index");
  choose_bases(progress, takes_all);
  for (Index number = 0; indexed_ < length() && number < this->records(); ++number) {
    for (Index k = 0, at = bounds_[number]; k < records_[number].length; ++k, ++at) {
      if (digit(records_[number].codes[k]) != kNoDigit) continue;
      if (other_runs_.empty() || other_runs_.back().to < at) other_runs_.push_back({at, at});
      ++other_runs_.back().to;
    }
  }
  while (key_digits_ < kMostKeyDigits && Index{16} << 2 * key_digits_ < kUsualRarity * length())
    ++key_digits_;
  longest_k_ = key_digits_ + 1;
  while (longest_k_ < kMostDigits && length() <= Index{1} << (30 - spare_bits())) ++longest_k_;

  // A counting sort. Each key's count is kept two places up, and its next free entry one place up,
  // which ends as the start of the next key.
  const Index keys = Index{1} << 2 * key_digits_;
  const int spare = spare_bits();
  starts_.reserve(keys + 2);
  entries_.reserve(indexed_ + kAtOnce);
  std::uint32_t *const starts = starts_.data(), *const entries = entries_.data();
  std::fill_n(starts, keys + 2, 0);
  std::fill_n(entries + indexed_, kAtOnce, 0);
  each_kmer(progress, [&](const Kmer* kmers, const std::uint32_t*, Index count) {
    for (Index k = 0; k < count; ++k) ++starts[(kmers[k] >> spare) + 2];
  });
  std::partial_sum(starts, starts + keys + 2, starts);
  each_kmer(progress, [&](const Kmer* kmers, const std::uint32_t* positions, Index count) {
    std::uint32_t places[kKmersAtOnce];
    for (Index k = 0; k < count; ++k) {
      places[k] = starts[(kmers[k] >> spare) + 1]++;
      __builtin_prefetch(entries + places[k], 1);
    }
    for (Index k = 0; k < count; ++k) entries[places[k]] = kmers[k] << (32 - spare) | positions[k];
  });
}

// A run of one letter counts once, so that a scaffold's N is no base.
void KmerIndex::choose_bases(Progress& progress, bool takes_all) {
  // With so few letters, a single count of each would keep waiting for its last increment. Each
  // holds the letters in its low half, and their runs in its high one.
  std::uint64_t partial[4][256] = {};
  for (const auto [codes, length] : records_) {
    Code last = kNoCode;
    for (Index first = 0; first < length; first += kLettersPerPoll) {
      for (Index at = first; at < std::min(first + kLettersPerPoll, length); last = codes[at++])
        partial[at & 3][codes[at]] += std::uint64_t{codes[at] != last} << 32 | 1;
      progress.poll();
    }
  }
  std::array<Index, 256> counts{}, runs{};
  for (int code = 0; code < 256; ++code) {
    for (const auto& part : partial)
      counts[code] += static_cast<std::uint32_t>(part[code]), runs[code] += part[code] >> 32;
    if (counts[code]) letters_.push_back(static_cast<Code>(code));
  }
  std::stable_sort(letters_.begin(), letters_.end(),
                   [&](Code a, Code b) { return runs[a] > runs[b]; });
  Index balance = 0;
  for (std::size_t rank = 0; rank < letters_.size(); ++rank)
    balance += rank < kNoDigit ? runs[letters_[rank]] : -runs[letters_[rank]];
  is_dna_ = balance > 0 && !takes_all;
  digits_.fill(kNoDigit);
  double shares[kNoDigit] = {}, alike = 0;
  for (std::size_t rank = 0; rank < letters_.size() && (rank < kNoDigit || !is_dna_); ++rank) {
    digits_[letters_[rank]] = rank & 3;
    indexed_ += counts[letters_[rank]];
    shares[rank & 3] += static_cast<double>(counts[letters_[rank]]);
  }
  chance_[0] = std::max(static_cast<double>(indexed_), 1.);
  for (const double share : shares) alike += share * share / (chance_[0] * chance_[0]);
  for (std::size_t k = 1; k < chance_.size(); ++k) chance_[k] = chance_[k - 1] * alike;
}

// Calls visit(kmers, positions, count) for the longest k-mer at each position that has a base.
template <class Visit>
void KmerIndex::each_kmer(Progress& progress, Visit visit) const {
  const Index ahead = longest_k_ - 1;
  const Kmer mask = ~Kmer{0} >> (32 - 2 * longest_k_);
  const int spare = spare_bits();
  Kmer kmers[kKmersAtOnce];
  std::uint32_t positions[kKmersAtOnce];
  for (Index number = 0; number < records(); ++number) {
    const Code* const codes = records_[number].codes;
    const Index length = records_[number].length, offset = bounds_[number];
    const auto digit_at = [&](Index at) { return at < length ? digit(codes[at]) & 3 : 0; };
    Kmer kmer = 0;
    for (Index at = 0; at < ahead; ++at) kmer = kmer << 2 | digit_at(at);
    for (Index first = 0; first < length; first += kKmersAtOnce) {
      Index count = 0;
      for (Index at = first; at < std::min(first + kKmersAtOnce, length); ++at) {
        kmer = kmer << 2 | digit_at(at + ahead);
        kmers[count] = kmer & mask;
        positions[count] = static_cast<std::uint32_t>(offset + at);
        __builtin_prefetch(&starts_[(kmer & mask) >> spare], 1);
        count += digit(codes[at]) != kNoDigit;
      }
      visit(kmers, positions, count);
      if (first % kLettersPerPoll == 0) progress.poll();
    }
  }
}

int KmerIndex::k_for(Index rarity) const {
  int k = 3;
  while (k < longest_k_ && Index{1} << 2 * k < rarity * length()) ++k;
  return k;
}

std::size_t KmerIndex::bytes() const {
  return sizeof(std::uint32_t) * (indexed_ + (Index{1} << 2 * key_digits_)) +
         sizeof(Stretch) * other_runs_.size();
}

}  // namespace pairalign
