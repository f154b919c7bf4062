#include "placing/confine.hpp"

#include <cmath>

namespace pairalign {
namespace {

// Times are in cells, as the rows of benchmarks/rows/real_reads.py measure them.
constexpr double kCellsPerRound = 2000, kCellsPerLookUp = 250, kCellsPerEntry = 50;
constexpr double kCellsPerWindow = 4000;
constexpr double kProofShare = 0.08;  // The most of a full table's time that seeds may waste.
constexpr double kUnitGain = 6;       // How many times quicker cells are under unit costs.
// In a round, which bounds memory and the wait for Ctrl-C; and in one under the budget.
constexpr Index kMostEntries = 1 << 23, kEntriesInBudget = 1 << 19;
constexpr int kShortestSeed = 3, kSpareSeeds = 32;

// How much shorter than usual the seeds of each round are, and their errors, cheapest first.
constexpr std::pair<int, int> kRounds[] = {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {0, 1}, {1, 1},
                                           {2, 1}, {3, 1}, {4, 1}, {4, 0}, {5, 0}, {6, 0}};
// Under the budget they have no errors, and each round may leave so many rows.
constexpr std::pair<int, Index> kHeuristicRounds[] = {{0, kBudget / 8}, {2, kBudget}};

// The most that the seeds of a round could be charged, beyond the penalty.
Score margin(const Strand& strand, Seeding seeding, Score penalty) {
  if (seeding.k < kShortestSeed + seeding.errors ||
      (seeding.errors && strand.penalties.has_ambiguous()))
    return 0;
  const Index seeds = std::min(strand.letters.length / seeding.k, seeding.most);
  return seeds * strand.penalties.charge(seeding.k, seeding.errors) - penalty;
}

// Where in the index the strand's first guess has found the best alignment.
Stretch filled(const Strand& strand) {
  for (const Window& guess : strand.guesses) {
    const Index start = strand.index.place_of(guess.record).from;
    if (guess.is_optimal && guess.strand == strand.number)
      return {start + guess.letters.from, start + guess.letters.to};
  }
  return {};
}

}  // namespace

bool is_forced(const Aligner& aligner) {
  return aligner.options.force == Force::kIndex || aligner.options.force == Force::kInexactSeeds ||
         aligner.options.force == Force::kFilter;
}

double time_for(const Aligner& aligner, Index rows, Index columns) {
  const double cells = static_cast<double>(rows) * static_cast<double>(columns);
  return kCellsPerWindow + (aligner.scorings.for_alphabet(4).is_unit() ? cells / kUnitGain : cells);
}

bool could_pay(double table, Index columns) {
  return kProofShare * table > kCellsPerRound + kCellsPerEntry * static_cast<double>(columns);
}

bool Confiner::confine(const Strand& strand, std::vector<Stretch>& stretches) {
  stretches.clear();
  const Letters query = strand.letters;
  const auto is_rough = [](const Window& guess) { return !guess.is_optimal; };
  if (is_heuristic_ && std::any_of(strand.guesses.begin(), strand.guesses.end(), is_rough))
    return false;
  const auto is_all = [&](const Window& guess) {
    return guess.is_optimal && guess.strand == strand.number && guess.is_whole();
  };
  if (strand.index.records() == 1 &&
      std::any_of(strand.guesses.begin(), strand.guesses.end(), is_all))
    return true;
  if (strand.lower_bound == kRejected) return false;
  const Score penalty = strand.penalties.perfect(query) - strand.lower_bound;
  if (penalty < 0) return true;
  return is_heuristic_ ? confine_in_budget(strand, penalty, stretches)
                       : confine_in_time(strand, penalty, stretches);
}

bool Confiner::confine_in_budget(const Strand& strand, Score penalty,
                                 std::vector<Stretch>& stretches) {
  for (const auto& [shorter, most_rows] : kHeuristicRounds) {
    Seeding seeding{strand.index.usual_k() - shorter};
    // A small penalty needs only a few seeds.
    if (const Score charge = strand.penalties.charge(seeding.k); !shorter && charge > 0)
      seeding.most = std::min(2 * penalty / charge + kSpareSeeds, seeding.most);
    if (margin(strand, seeding, penalty) <= 0) continue;
    const Letters query = strand.letters;
    if (occurrences_.look_up(strand.index, strand.penalties, query, seeding) > kEntriesInBudget ||
        !occurrences_.confine(penalty, filled(strand), stretches))
      continue;
    Index rows = 0;
    strand.each_window(stretches, [&](Index, Stretch own) { rows += own.length(); });
    if (rows <= most_rows) return true;
  }
  return false;
}

Confiner::Forecast Confiner::forecast(const Strand& strand, Seeding seeding, Score penalty) const {
  const KmerIndex& index = strand.index;
  const Index columns = strand.letters.length;
  const int k = seeding.k;
  const auto seeds = static_cast<double>(std::min(columns / k, seeding.most));
  const double look_ups = seeds * (seeding.errors ? 6 * k : 1);
  const double entries = look_ups * index.chance_occurrences(std::min(k, index.usual_k() - 2));
  const double round = kCellsPerRound + kCellsPerLookUp * look_ups + kCellsPerEntry * entries;
  const Score needed = margin(strand, seeding, penalty);
  if (needed <= 0) return {look_ups, round, HUGE_VAL};

  // With an error, most is saved by the 3k substitutions, and edges and gaps add to those.
  const Score charge = strand.penalties.charge(k, seeding.errors);
  const Score each = seeding.errors
                         ? std::max(charge - strand.penalties.errors().at_edge, charge / 3 + 1)
                         : charge;
  const double found = seeds * index.chance_occurrences(k) * (seeding.errors ? 4 * k + 8 : 1);
  const Index drift = std::min(strand.penalties.most_drift(penalty), index.length());
  // Chernoff's bound on one occurrence having so many more within the drift.
  const auto more = static_cast<double>((needed - 1) / each);
  const double near = found * static_cast<double>(drift + 1) / static_cast<double>(index.length());
  const double share = more <= near ? 1 : std::exp(more * (1 + std::log(near / more)) - near);
  return {look_ups, round, found * share * time_for(aligner_, columns + drift, columns)};
}

// Tries whichever round looks quickest, for as long as that is quicker than the windows so far.
bool Confiner::confine_in_time(const Strand& strand, Score penalty,
                               std::vector<Stretch>& stretches) {
  const KmerIndex& index = strand.index;
  const Letters query = strand.letters;
  const int usual = index.usual_k();
  const Force force = aligner_.options.force;
  const double table = time_for(aligner_, index.length(), query.length);
  // A test wants any proof, however dear.
  const bool forced = is_forced(aligner_);
  double spare = forced ? HUGE_VAL : kProofShare * table, best = forced ? HUGE_VAL : table;
  // A small penalty needs only a few seeds, which come before the rounds.
  const Index few = 3 + penalty / std::max<Score>(strand.penalties.charge(usual), 1);
  const auto seeding_of = [&](int round) {
    if (round < 0) return Seeding{usual, 0, few + few / 8};
    return Seeding{usual - kRounds[round].first, kRounds[round].second};
  };
  bool is_confined = false;
  for (int next = forced || 4 * few * usual > 3 * query.length ? 0 : -1; !forced || !is_confined;) {
    std::optional<Forecast> chosen;
    double quickest = best;
    for (int round = next; round < static_cast<int>(std::size(kRounds)); ++round) {
      const Seeding seeding = seeding_of(round);
      if (seeding.k < kShortestSeed || (force == Force::kInexactSeeds && !seeding.errors)) continue;
      const Forecast time = forecast(strand, seeding, penalty);
      if (time.round >= quickest || (forced && chosen)) break;
      if (time.round > spare || time.round + time.windows >= quickest) continue;
      quickest = time.round + time.windows, chosen = time, next = round + 1;
    }
    if (!chosen) break;
    if (chosen->round > 100 * kCellsPerRound) progress_.poll();
    const Index entries =
        occurrences_.look_up(index, strand.penalties, query, seeding_of(next - 1));
    spare -= kCellsPerRound + kCellsPerLookUp * chosen->look_ups +
             kCellsPerEntry * static_cast<double>(entries);
    if (spare < 0 || entries > kMostEntries) break;
    if (!occurrences_.confine(penalty, filled(strand), tried_)) continue;
    double left = 0;
    strand.each_window(tried_, [&](Index, Stretch own) {
      left += time_for(aligner_, own.length(), std::min(query.length, kBudget));
    });
    // Windows that better seeds hardly thin out are true repeats.
    const bool are_repeats = is_confined && 2 * left > best && left < spare;
    if (left < best) best = left, is_confined = true, stretches.swap(tried_);
    if (are_repeats || left == 0) break;
  }
  return is_confined;
}

}  // namespace pairalign
