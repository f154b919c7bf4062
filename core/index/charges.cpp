#include "index/charges.hpp"

namespace pairalign {
namespace {

constexpr int kShortestSeed = 4;
// The rest affect only speed. The rows of benchmarks/rows/real_reads.py measure them.
constexpr double kCyclesPerLookUp = 70, kCyclesPerEntry = 3, kCyclesPerOccurrence = 17;
// A bin is as wide as chance allows: one seed in so many has an occurrence in it.
constexpr double kSeedsPerChance = 64;
constexpr Index kSeedsPerLucky = 10, kMostLucky = 16;
constexpr Index kBinsPerQuery = 32, kBinsPerLetter = 1024, kMostBins = 1 << 21;

constexpr Score kChargePerToll = 32;  // At most, where every toll lowers the charge.

ScaledScoring in_parts(ScaledScoring scoring) {
  for (Score* score : {&scoring.match, &scoring.mismatch, &scoring.best_pair}) *score *= kParts;
  for (Score& score : scoring.matrix) score *= kParts;
  for (Gap& gap : scoring.gaps) gap.open *= kParts, gap.extend *= kParts;
  return scoring;
}

// For seeds with up to so many errors, of any length.
class Tariff {
 public:
  Tariff(const KmerIndex& index, const ScaledScoring& scoring, Boundary boundary, int alphabet,
         int errors)
      : index_(index), errors_(errors), scoring_(in_parts(scoring)) {
    boundary.start_penalty *= kParts, boundary.end_penalty *= kParts;
    const auto charge_after = [&](Score toll) {
      for (Gap& gap : scoring_.gaps) gap.extend += toll_ - toll;
      toll_ = toll;
      return penalties_.emplace(scoring_, boundary, index, alphabet)
          .charge(index.longest_k(), errors);
    };
    const Score whole = charge_after(0), least = std::max<Score>(whole / kChargePerToll, 1);
    for (Score toll = scoring_.gaps[0].extend; charge_after(toll) < whole && toll > least;)
      toll /= 2;
  }

  std::optional<Charges> for_length(int k, Letters query) const {
    const Score charge = penalties_->charge(k, errors_);
    if (charge <= 0 || (errors_ && penalties_->has_ambiguous())) return std::nullopt;
    // The first seed may lie in a gap that is open already, and the first or last in a clip.
    const auto [at_start, at_end] = penalties_->forgiven(charge, query, {0, query.length});
    Score forgiven = std::max(at_start, std::min(scoring_.gaps[0].open, charge)) + at_end;
    if (penalties_->has_ambiguous()) {
      for (const Stretch run : index_.other_runs())
        forgiven += penalties_->allowance(run.length(), k);
    }
    Charges charges{k, errors_, toll_, {penalties_->errors(), charge}, forgiven};
    estimate(charges, query.length);
    return charges;
  }

 private:
  void estimate(Charges& charges, Index columns) const {
    const int k = charges.k;
    double look_ups = 0, occurrences = 0, saved = 0, &entries = charges.entries;
    const auto count = [&](SeedError error, int variants, int length) {
      const auto saving = static_cast<double>(charges.savings.by_error[error]);
      if (saving == 0) return;
      look_ups += variants;
      entries += variants * index_.chance_occurrences(std::min(length, index_.usual_k() - 2));
      occurrences += variants * index_.chance_occurrences(length);
      saved += variants * index_.chance_occurrences(length) * saving;
    };
    count(kNoError, 1, k);
    if (errors_) {
      count(kAtEdge, 2, k - 1);
      count(kSubstituted, 3 * (k - 2), k);
      count(kGapped, 3 * (k - 1), k + 1);
      count(kGapped, charges.savings.inserts ? k - 2 : 0, k - 1);
    }
    // As a share of a seed's charge, on one diagonal.
    const auto charge = static_cast<double>(charges.charge());
    const double chance = saved / charge / static_cast<double>(std::max<Index>(index_.length(), 1));
    // Within this many diagonals, an occurrence is worth going to.
    const Score reach = charges.toll ? charges.charge() / charges.toll : KmerIndex::kMostLetters;
    const auto width = std::max<Index>(
        reach, std::min(static_cast<Index>(std::min(1 / (kSeedsPerChance * chance), 1e9)),
                        columns / kBinsPerQuery));
    while (Index{1} << charges.bin_bits <
           std::max(width, index_.length() / std::min(kMostBins, kBinsPerLetter * columns + 1)))
      ++charges.bin_bits;
    const auto bin = std::min(Index{1} << charges.bin_bits, index_.length());
    charges.rate = charge / kParts / k / (1 + 2 * chance * static_cast<double>(bin));
    charges.luck = charges.charge() *
                   std::min(kMostLucky * kSeedsPerLucky, kSeedsPerLucky + columns / k) /
                   kSeedsPerLucky;
    charges.cycles = (kCyclesPerLookUp * look_ups + kCyclesPerEntry * entries +
                      kCyclesPerOccurrence * occurrences) /
                     k;
  }

  const KmerIndex& index_;
  const int errors_;
  Score toll_ = 0;
  ScaledScoring scoring_;
  std::optional<Penalties> penalties_;
};

}  // namespace

std::optional<Charges> choose_seeds(const KmerIndex& index, const ScaledScoring& scoring,
                                    const Boundary& boundary, Letters query, int alphabet,
                                    const std::function<double(const Charges&)>& total_cycles,
                                    double most_cycles, bool forced) {
  std::optional<Charges> best;
  for (const int errors : {0, 1}) {
    const Tariff tariff(index, scoring, boundary, alphabet, errors);
    for (int k = kShortestSeed + 2 * errors; k <= index.longest_k(); ++k) {
      // The target's length picks the seeds of a test, so that tests meet them all.
      if (forced && (errors > index.length() % 2 || k > 6 + index.length() / 2 % 4)) break;
      std::optional<Charges> charges = tariff.for_length(k, query);
      if (!charges) continue;
      if (forced && index.length() % 3) charges->luck = kMostLucky * charges->charge();
      const double cycles = forced ? 0 : total_cycles(*charges);
      if (forced || cycles < most_cycles) best = charges, most_cycles = cycles;
    }
  }
  return best;
}

}  // namespace pairalign
