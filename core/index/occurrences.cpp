#include "index/occurrences.hpp"

#include "runtime/radix_sort.hpp"

namespace pairalign {
namespace {

// For the usual k, whose usual bucket is at most 6. Each letter less allows four times more.
constexpr Index kLargestBucket = 128, kBucketPerRecord = 4;
constexpr Index kFewToSort = 32;
constexpr std::size_t kAhead = 24;  // Variants, whose entries the cache is asked for early.

// Joins the windows that share at least so many letters, and cuts them to the index. Those that
// share less are on distant diagonals, like the two turns of a circle, and are quicker apart.
void tidy(std::vector<Stretch>& windows, Index shared, Index length) {
  std::sort(windows.begin(), windows.end(), [](Stretch a, Stretch b) { return a.from < b.from; });
  std::size_t kept = 0;
  for (const Stretch window : windows) {
    if (window.to <= 0 || window.from >= length) continue;
    if (kept > 0 && window.from + shared <= windows[kept - 1].to) {
      windows[kept - 1].to = std::max(windows[kept - 1].to, window.to);
    } else {
      windows[kept++] = window;
    }
  }
  windows.resize(kept);
  for (Stretch& window : windows)
    window = {std::max<Index>(window.from, 0), std::min(window.to, length)};
}

}  // namespace

Index Occurrences::look_up(const KmerIndex& index, const Penalties& penalties, Letters query,
                           Seeding seeding) {
  index_ = &index, penalties_ = &penalties, query_ = query, k_ = seeding.k;
  variants_.clear();
  const Letters used{query.codes, std::min(query.length, seeding.most * k_ + query.length % k_)};
  index.each_seed(used, k_, k_, [&](Index start, KmerIndex::Kmer kmer) {
    index.prefetch(kmer, k_);
    variants_.push_back({kmer, k_, static_cast<std::uint64_t>(start), {}});
  });

  // Any set of seeds serves a proof, so those whose buckets are many times the usual are left out.
  const Index largest = std::max(kLargestBucket, kBucketPerRecord * index.records())
                        << 2 * (index.usual_k() - k_);
  Stretch span{query.length, 0};
  seeds_ = entries_ = 0;
  for (Variant seed : variants_) {
    seed.bucket = index.bucket(seed.kmer, k_);
    if (seed.bucket.size() > largest) continue;
    fetch_early(seed.bucket);
    const auto start = static_cast<Index>(seed.tag);
    span = {std::min(span.from, start), start + k_};
    seed.tag = static_cast<std::uint64_t>((query.length - start) << 32 | seeds_ * kKinds);
    entries_ += seed.bucket.size();
    variants_[seeds_++] = seed;
  }
  variants_.resize(seeds_);

  const Score charge = penalties.charge(k_, seeding.errors);
  const auto [at_start, at_end] = penalties.forgiven(charge, query, span);
  all_charges_ = seeds_ * charge - at_start - at_end;
  savings_ = {penalties.errors(), charge};
  if (!seeding.errors) return entries_;

  for (Index seed = 0; seed < seeds_; ++seed) {
    const std::uint64_t tag = variants_[seed].tag;
    each_variant(index, savings_, variants_[seed].kmer, k_,
                 [&](SeedError error, KmerIndex::Kmer kmer, int k, std::uint64_t skipped) {
                   variants_.push_back({kmer, k, tag - (skipped << 32) + error, {}});
                 });
  }
  for (std::size_t number = seeds_; number < variants_.size(); ++number) {
    if (number + kAhead < variants_.size())
      index.prefetch(variants_[number + kAhead].kmer, variants_[number + kAhead].k);
    Variant& variant = variants_[number];
    entries_ += (variant.bucket = index.bucket(variant.kmer, variant.k)).size();
  }
  return entries_;
}

// But for those on the `ignored` diagonals.
void Occurrences::read_entries(Stretch ignored) {
  const std::uint64_t lowest = ignored.from + query_.length,
                      width = std::max<Index>(ignored.length(), 0);
  found_.reserve(entries_ + 1);
  std::uint64_t* next = found_.data();
  const KmerIndex& index = *index_;
  const auto positions = static_cast<std::uint32_t>(index.position(~0u));
  for (std::size_t number = 0; number < variants_.size(); ++number) {
    if (number + kAhead < variants_.size()) fetch_early(variants_[number + kAhead].bucket);
    const auto [kmer, k, tag, bucket] = variants_[number];
    const auto [spare, wanted] = index.test_for(kmer, k);
    for (const std::uint32_t* entry = bucket.first; entry != bucket.last; ++entry) {
      const std::uint64_t found = *next = (std::uint64_t{*entry & positions} << 32) + tag;
      next += ((*entry & spare) == wanted) & ((found >> 32) - lowest >= width);
    }
  }
  count_ = next - found_.data();
}

// Drops most occurrences that cannot be among enough, which spares sorting them. Diagonals are put
// in bins, and savings are rounded up to sixteenths of a charge.
void Occurrences::keep_dense(Index drift, Score needed) {
  const auto sixteenths = [charge = savings_.by_error[kNoError]](Score saving) {
    return (16 * saving + charge - 1) / charge;
  };
  std::uint32_t weights[kKinds];
  std::transform(savings_.by_error, savings_.by_error + kKinds, weights, sixteenths);
  const Index diagonals = index_->length() + query_.length, least = sixteenths(needed);
  int shift = 0;
  while (Index{8} << shift < drift || diagonals >> shift > 2 * count_) ++shift;
  const Index reach = (drift + (Index{1} << shift) - 1) >> shift;  // From a range's first bin.
  const Index bin_count = (diagonals >> shift) + 1;
  bins_.assign(bin_count + reach, 0);
  std::uint32_t* const bins = bins_.data();
  std::uint64_t* const found = found_.data();
  for (Index k = 0; k < count_; ++k) bins[found[k] >> 32 >> shift] += weights[found[k] % kKinds];

  // Each bin comes to say whether it is in a range that has enough.
  Index sum = 0, kept_until = -1;
  for (Index bin = 0; bin < reach; ++bin) sum += bins[bin];
  for (Index bin = 0; bin < bin_count; ++bin) {
    sum += bins[bin + reach];
    if (sum >= least) kept_until = bin + reach;
    sum -= std::exchange(bins[bin], bin <= kept_until);
  }
  Index kept = 0;
  for (Index k = 0; k < count_; ++k) {
    const std::uint64_t occurrence = found[kept] = found[k];
    kept += bins[occurrence >> 32 >> shift];
  }
  count_ = kept;
}

// Gives the allowance that is granted everywhere, and adds windows for the alignments of at most
// `span` target letters that could meet more. Any below `needed` is sound.
Score Occurrences::allow_for_ambiguous(Score needed, Index span,
                                       std::vector<Stretch>& windows) const {
  const std::vector<Stretch>& runs = index_->other_runs();
  const auto allowance = [&](Stretch run) { return penalties_->allowance(run.length(), k_); };
  const Score half = (needed - 1) / 2;  // It leaves both kinds of window rare.
  Score met = 0, granted = 0;
  for (auto first = runs.begin(), next = first; first != runs.end(); met -= allowance(*first++)) {
    // One that begins in run `first` can reach the runs before `next`.
    while (next != runs.end() && next->from + 1 - (first->to - 1) <= span)
      met += allowance(*next++);
    if (met > half) {
      windows.push_back({first->from + 1 - span, first->to - 1 + span});
    } else {
      granted = std::max(granted, met);
    }
  }
  return granted;
}

bool Occurrences::confine(Score penalty, Stretch filled, std::vector<Stretch>& windows) {
  Score needed = all_charges_ - penalty;
  if (needed < 1) return false;
  const Index drift = penalties_->most_drift(penalty);
  windows.clear();
  if (penalties_->has_ambiguous())
    needed -= allow_for_ambiguous(needed, query_.length + drift, windows);
  read_entries({filled.from + drift, filled.to - query_.length - drift + 1});
  if (count_ * savings_.by_error[kNoError] < needed) count_ = 0;
  if (count_ > kFewToSort) keep_dense(drift, needed);
  const std::uint64_t* const end = found_.data() + count_;
  radix_sort(found_.data(), found_.data() + count_,
             [](std::uint64_t found) { return static_cast<std::uint32_t>(found >> 32); });

  // A seed saves the most that any kind of its occurrences in the range does.
  Score most[1 << kKinds] = {};
  for (int kinds = 1; kinds < 1 << kKinds && count_; ++kinds)
    most[kinds] = std::max(most[kinds & (kinds - 1)], savings_.by_error[__builtin_ctz(kinds)]);
  in_range_.assign(count_ ? seeds_ : 0, {});
  Score saved = 0;
  const auto count = [&](std::uint64_t found, int change) {
    auto& [counts, kinds] = in_range_[static_cast<std::uint32_t>(found) / kKinds];
    const unsigned kind = found % kKinds;
    saved -= most[kinds];
    kinds = (kinds & ~(1u << kind)) | static_cast<unsigned>((counts[kind] += change) > 0) << kind;
    saved += most[kinds];
  };
  const Index shared = query_.length / 2;
  Stretch* open = nullptr;
  for (const std::uint64_t *first = found_.data(), *next = first; first != end;
       count(*first++, -1)) {
    while (saved < needed && next != end) count(*next++, 1);
    if (saved < needed) break;
    // An alignment whose lowest occurrence is `first` has one at least as high as the last counted.
    const Index lowest = diagonal(*first), high = diagonal(next[-1]);
    if (high - lowest > drift) continue;
    // So it starts at most `drift` before the one, and ends at most that far past the other.
    const Stretch window{high - drift, lowest + query_.length + drift};
    if (window.to <= 0 || window.from >= index_->length()) continue;
    if (open && window.from + shared <= open->to) {
      open->to = window.to;
    } else {
      open = &windows.emplace_back(window);
    }
  }
  tidy(windows, shared, index_->length());
  return true;
}

}  // namespace pairalign
