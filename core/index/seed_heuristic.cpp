#include "index/seed_heuristic.hpp"

namespace pairalign {
namespace {

constexpr Index kNear = 2;    // The diagonals within which an occurrence is on the guide.
constexpr Index kGuards = 2;  // Bins at each end that nothing can raise.
// The rest affect only speed.
constexpr Index kVariantsAtOnce = 256;  // The cache fetches their places together.
constexpr double kRepeatFactor = 16, kLeastRepeat = 256;
constexpr Index kBinsSampled = 64;

}  // namespace

Seeds::Seeds(const KmerIndex& index, const ScaledScoring& scoring, const Boundary& boundary,
             Letters query, int alphabet, const Charges& charges, Index first_column, Guide guide,
             Score lower_bound, Progress& progress)
    : index_(index),
      charges_(charges),
      columns_(query.length),
      best_pair_(std::max<Score>(scoring.best_pair, 0)),
      lower_bound_(lower_bound),
      bins_(((index.length() + columns_) >> charges.bin_bits) + 1 + 2 * kGuards) {
  std::fill_n(bins_.begin(), kGuards, -kRejected), std::fill_n(bins_.rbegin(), kGuards, -kRejected);
  seeds_.reserve((columns_ - first_column) / charges.k + 1);
  index.each_seed({query.codes + first_column, columns_ - first_column}, charges.k, charges.k,
                  [&](Index start, KmerIndex::Kmer kmer) {
                    seeds_.push_back({first_column + start, kmer, 0});
                  });
  seeds_.push_back({columns_, 0, 0});
  const Penalties penalties(scoring, boundary, index, alphabet);
  for (auto seed = seeds_.end() - 1; seed != seeds_.begin(); --seed) {
    const Index from = seed[-1].start;
    seed[-1].gains = seed->gains + penalties.perfect({query.codes + from, seed->start - from});
  }
  if (guide.path) follow(guide, scoring, boundary, query);

  const Index at_once = charges.errors ? kVariantsAtOnce / (6 * charges.k) : kVariantsAtOnce;
  for (auto last = static_cast<Index>(seeds_.size()) - 1; last > 0; last -= at_once) {
    look_up(std::max<Index>(last - at_once, 0), last);
    progress.poll();
  }
}

// An alignment that uses an occurrence on the guide is within `off` rows of it at the seed's first
// column. The guide gets there by one more gap, and gives up a pair for each row above its own. If
// the alignment is inside a gap there, it would have to open that again.
void Seeds::follow(Guide guide, const ScaledScoring& scoring, const Boundary& boundary,
                   Letters query) {
  const Index off = kNear + charges_.errors;
  const auto [target, rows] = index_.record(guide.record);
  const Index first_row = index_.place_of(guide.record).from;
  Index i = guide.path->target_start, j = guide.path->query_start;
  const bool is_clipped = boundary.starts_anywhere && (j > 0 || i > 0);
  Score score = -(is_clipped ? boundary.start_penalty : 0) -
                (scoring.gap_cost(off) + off * best_pair_ + scoring.gaps[0].open);
  auto seed = seeds_.begin() + (&first_from(j + 1) - seeds_.data());
  for (const Run run : guide.path->runs) {
    const char move = operation_of(run);
    const bool is_gap = move == 'I' || move == 'D';
    if (is_gap) score -= scoring.gap_cost(length_of(run));
    for (Index left = length_of(run); left > 0; --left) {
      if (!is_gap) score += scoring.pair(target[i], query.codes[j]);
      i += move != 'I', j += move != 'D';
      if (i + off >= rows) return;  // An occurrence near here may be the next record's.
      if (seed != seeds_.end() && seed->start == j)
        seed->diagonal = first_row + i - j, seed++->before = score;
    }
  }
}

void Seeds::look_up(Index first, Index last) {
  variants_.clear();
  std::size_t ends[kVariantsAtOnce + 1] = {0};
  for (Index number = first; number < last; ++number) {
    const Seed& seed = seeds_[number];
    const auto add = [&](SeedError error, KmerIndex::Kmer kmer, int k, int skipped) {
      index_.prefetch(kmer, k);
      variants_.push_back(
          {kmer, k, columns_ - seed.start - skipped, charges_.savings.by_error[error], {}});
    };
    add(kNoError, seed.kmer, charges_.k, 0);
    if (charges_.errors) each_variant(index_, charges_.savings, seed.kmer, charges_.k, add);
    ends[number - first + 1] = variants_.size();
  }
  for (Variant& variant : variants_)
    fetch_early((variant.bucket = index_.bucket(variant.kmer, variant.k)).first);
  for (Index k = last - first; k-- > 0;)
    take(seeds_[first + k], variants_.data() + ends[k], variants_.data() + ends[k + 1]);
}

void Seeds::take(Seed& seed, const Variant* first, const Variant* last) {
  const Seed& next = (&seed)[1];
  seed.charges = next.charges, seed.saved = next.saved;
  Index entries = 0;
  for (const Variant* variant = first; variant != last; ++variant)
    entries += variant->bucket.size();
  // A seed from a repeat is left out, and charged nothing.
  if (static_cast<double>(entries) > kRepeatFactor * charges_.entries + kLeastRepeat) return;
  seed.charges += charges_.charge();

  // All are valued before any is counted, since an alignment uses at most one of a seed's.
  occurrences_.reserve(entries + 1);
  Occurrence* end = occurrences_.data();
  Score* const bins = bins_.data() + kGuards;
  const KmerIndex& index = index_;
  const int bits = charges_.bin_bits;
  for (; first != last; ++first) {
    const auto [kmer, k, offset, saving, bucket] = *first;
    for (const std::uint32_t* entry = bucket.first; entry != bucket.last; ++entry) {
      const Index place = index.position(*entry) + offset;
      *end = {place, bins[place >> bits] + saving};
      end += index.is_occurrence(*entry, kmer, k);
    }
  }

  const Score on_guide = seed.before == kRejected
                             ? -kRejected
                             : seed.charges - kParts * (seed.gains + seed.before - lower_bound_);
  const Index guide = seed.diagonal + columns_, width = Index{1} << bits;
  const Score toll = charges_.toll, per_bin = toll << bits;
  Score most = seed.saved;
  for (const Occurrence* found = occurrences_.data(); found != end; ++found) {
    auto [place, saved] = *found;
    if (std::abs(place - guide) <= kNear) saved = std::min(saved, on_guide);
    most = std::max(most, saved);
    Score* const bin = bins + (place >> bits);
    const Score inside = toll * (place & (width - 1));
    Score left = saved - inside - toll, right = saved + inside - per_bin;
    bin[-1] = std::max(bin[-1], left), bin[0] = std::max(bin[0], saved);
    bin[1] = std::max(bin[1], right);
    // No bin is more than a bin's toll below the next, so a rise stops at the first that it misses.
    for (Score* other = bin - 2; (left -= per_bin) > *other;) *other-- = left;
    for (Score* other = bin + 2; (right -= per_bin) > *other;) *other++ = right;
  }
  seed.saved = most;
}

const Seeds::Seed& Seeds::first_from(Index column) const {
  // Usually the seeds follow one another with no letters between.
  const Index most = std::max<Index>(column - seeds_[0].start + charges_.k - 1, 0) / charges_.k;
  const auto last = seeds_.begin() + std::min<Index>(most, seeds_.size() - 1);
  if (last == seeds_.begin() || last[-1].start < column) return *last;
  return *std::partition_point(seeds_.begin(), last,
                               [&](const Seed& seed) { return seed.start < column; });
}

// Penalties are whole, so a part of one counts for all.
Score Seeds::most_with(const Seed& seed, Index column, Score saved) const {
  const Score to_come = std::max<Score>(seed.charges - saved - charges_.forgiven, 0);
  return (seed.start - column) * best_pair_ + seed.gains - (to_come + kParts - 1) / kParts;
}

Score Seeds::most_from(Index from, Index to) const {
  const Seed& seed = first_from(to);
  return most_with(seed, from, seed.saved);
}

Score Seeds::most_by_chance(Index column) const {
  std::vector<Score> some;
  for (std::size_t bin = kGuards; bin + kGuards < bins_.size();
       bin += bins_.size() / kBinsSampled + 1)
    some.push_back(bins_[bin]);
  const auto low = some.begin() + some.size() / 4;
  std::nth_element(some.begin(), low, some.end());
  const Score saved = *low + *low / 2 + 3 * charges_.luck / 4;
  return most_with(first_from(column), column, std::min(saved, seeds_[0].saved));
}

std::vector<Stretch> Seeds::diagonals(Index column, Score least) const {
  const Seed& seed = first_from(column);
  std::vector<Stretch> found;
  if (most_with(seed, column, seeds_[0].saved) < least) return found;
  const Score spare = (seed.start - column) * best_pair_ + seed.gains - least;
  const Score needed = seed.charges - charges_.forgiven - kParts * spare;
  const Index count = static_cast<Index>(bins_.size()) - 2 * kGuards;
  for (Index bin = 0; bin < count; ++bin) {
    if (bins_[bin + kGuards] < needed) continue;
    const Index from = (bin << charges_.bin_bits) - columns_;
    if (found.empty() || found.back().to < from) found.push_back({from, from});
    found.back().to += Index{1} << charges_.bin_bits;
  }
  return found;
}

Index Seeds::last_column(Score least) const {
  for (auto seed = seeds_.end(); seed-- != seeds_.begin();) {
    const Index from = seed == seeds_.begin() ? 0 : seed[-1].start + 1;
    if (most_with(*seed, from, seed->saved) >= least) return seed->start;
  }
  return 0;
}

}  // namespace pairalign
