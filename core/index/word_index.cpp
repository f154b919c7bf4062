#include "index/word_index.hpp"

#include <numeric>

namespace pairalign {
namespace {

constexpr Index kLettersPerPoll = 1 << 20;
// Words are made this many at a time, so that the cache can fetch their places ahead of use.
constexpr Index kWordsAtOnce = 64;
constexpr int kMostKeyDigits = 14;  // Two more fill a Word.

}  // namespace

WordIndex::WordIndex(Letters target, Index rarity, Progress& progress) : length_(target.length) {
  indexed_ = choose_bases(target, progress);
  if (2 * indexed_ <= length_) return;
  for (Index at = 0; indexed_ < length_ && at < length_; ++at) {
    if (digit(target.codes[at]) != kNoDigit) continue;
    if (other_runs_.empty() || other_runs_.back().to < at) other_runs_.push_back({at, at});
    ++other_runs_.back().to;
  }
  while (key_digits_ < kMostKeyDigits && Index{16} << 2 * key_digits_ < rarity * length_)
    ++key_digits_;
  longest_word_ = key_digits_ + (length_ <= 1 << 28 ? 2 : 1);

  // A counting sort. Each key's count is kept two places up, and its next free entry one place up,
  // which ends as the start of the next key.
  const Index keys = Index{1} << 2 * key_digits_;
  const int spare_bits = 2 * spare_digits();
  starts_.reserve(keys + 2);
  entries_.reserve(indexed_ + 1);
  std::uint32_t *const starts = starts_.data(), *const entries = entries_.data();
  std::fill_n(starts, keys + 2, 0);
  each_word(target, progress, [&](const Word* words, const std::uint32_t*, Index count) {
    for (Index k = 0; k < count; ++k) ++starts[(words[k] >> spare_bits) + 2];
  });
  std::partial_sum(starts, starts + keys + 2, starts);
  each_word(target, progress, [&](const Word* words, const std::uint32_t* positions, Index count) {
    std::uint32_t places[kWordsAtOnce];
    for (Index k = 0; k < count; ++k) {
      places[k] = starts[(words[k] >> spare_bits) + 1]++;
      __builtin_prefetch(entries + places[k], 1);
    }
    for (Index k = 0; k < count; ++k)
      entries[places[k]] = words[k] << (32 - spare_bits) | positions[k];
  });
}

// Returns how many of the target's letters are bases.
Index WordIndex::choose_bases(Letters target, Progress& progress) {
  // With so few letters, a single count of each would keep waiting for its last increment.
  std::uint32_t partial[4][256] = {};
  for (Index first = 0; first < target.length; first += kLettersPerPoll) {
    const Index last = std::min(first + kLettersPerPoll, target.length);
    for (Index at = first; at < last; ++at) ++partial[at & 3][target.codes[at]];
    progress.poll();
  }
  std::array<Index, 256> counts{};
  for (int code = 0; code < 256; ++code) {
    for (const auto& part : partial) counts[code] += part[code];
    if (counts[code]) letters_.push_back(static_cast<Code>(code));
  }
  digits_.fill(kNoDigit);
  Index bases = 0;
  for (std::size_t next = 0; next < std::min<std::size_t>(kNoDigit, letters_.size()); ++next) {
    const auto commonest = std::max_element(counts.begin(), counts.end());
    digits_[commonest - counts.begin()] = static_cast<std::uint8_t>(next);
    bases += std::exchange(*commonest, 0);
  }
  return bases;
}

// Calls visit(words, positions, count) for the longest word at each position that has a base.
template <class Visit>
void WordIndex::each_word(Letters target, Progress& progress, Visit visit) const {
  const Index ahead = longest_word_ - 1, length = length_;
  const Word mask = ~Word{0} >> (32 - 2 * longest_word_);
  const int spare_bits = 2 * spare_digits();
  const auto digit_at = [&](Index at) { return at < length ? digit(target.codes[at]) & 3 : 0; };
  Word word = 0, words[kWordsAtOnce];
  std::uint32_t positions[kWordsAtOnce];
  for (Index at = 0; at < ahead; ++at) word = word << 2 | digit_at(at);
  for (Index first = 0; first < length; first += kWordsAtOnce) {
    Index count = 0;
    for (Index at = first; at < std::min(first + kWordsAtOnce, length); ++at) {
      words[count] = word = (word << 2 | digit_at(at + ahead)) & mask;
      positions[count] = static_cast<std::uint32_t>(at);
      __builtin_prefetch(&starts_[word >> spare_bits], 1);
      count += digit(target.codes[at]) != kNoDigit;
    }
    visit(words, positions, count);
    if (first % kLettersPerPoll == 0) progress.poll();
  }
}

std::size_t WordIndex::bytes() const {
  if (!is_usable()) return 0;
  return sizeof(std::uint32_t) * (indexed_ + (Index{1} << 2 * key_digits_)) +
         sizeof(Stretch) * other_runs_.size();
}

}  // namespace pairalign
