#include "placing/anchors.hpp"

#include <cmath>

namespace pairalign {
namespace {

constexpr Index kRarity = 8;  // One seed in so many occurs by chance.
constexpr Index kMostOccurrences = 6, kLargestBucket = 128;
// A step with more cells than this, and a larger share of the table, gets only a rough score.
constexpr double kTrialShare = 1.0 / 256, kTrialCells = 4096;
// CutPair may be cut again. Requiring each to be smaller keeps that from going deep.
constexpr double kLargestShare = 0.7;
// With more penalty than this share of the charges, anchors are so few that a band is quicker.
constexpr double kMostOfCharges = 0.8;
constexpr Index kSeedsPerPoll = 1 << 16, kAhead = 12;

constexpr Index kBeyondChance = 4;  // Letters more than a seed has.

bool is_wider(const Between& part, Index reach) {
  return std::min(part.rows(), part.columns()) > reach;
}

// Adds cuts at even steps on the way to `to`. Letters that may hang over an end are left out.
void add_even_cuts(std::vector<Cut>& cuts, Cut to, Index step, const CutPair& pair) {
  Cut from = cuts.back();
  const Between part{from, to};
  const Boundary& boundary = pair.boundary();
  const bool is_first = pair.is_first(part), is_last = pair.is_last(part);
  if (!is_wider(part, 2 * step) || (is_first && boundary.starts_anywhere) ||
      (is_last && boundary.ends_anywhere))
    return;
  const Index side = std::min(part.rows(), part.columns()) + 1, steps = side / step;
  const Overhangs free =
      part.rows() > part.columns() ? boundary.free_ends : boundary.free_ends.transposed();
  if (is_first && free.target_start) {
    from = {to.i - side, to.j - side};
  } else if (is_last && free.target_end) {
    to = {from.i + side, from.j + side};
  }
  for (Index k = 1; k < steps; ++k)
    cuts.push_back({from.i + (to.i - from.i) * k / steps, from.j + (to.j - from.j) * k / steps});
}

}  // namespace

ChainedPair::ChainedPair(const Aligner& aligner, Job job, const KmerIndex& index, int alphabet,
                         Progress& progress)
    : aligner_(aligner),
      job_(job),
      index_(index),
      alphabet_(alphabet),
      k_(index.k_for(kRarity)),
      penalties_(aligner.scorings.for_alphabet(alphabet), given_boundary(aligner.options), index,
                 alphabet),
      progress_(progress) {
  std::vector<Chain> chains;
  Chainer().find(index, {0, index.length()}, job.query, {k_, k_, kMostOccurrences, 1}, 1, chains,
                 progress);
  if (!chains.empty()) chain_ = std::move(chains[0]);
}

ChainedPair::Candidates ChainedPair::find_candidates() const {
  Candidates found;
  found.all.reserve(job_.query.length / k_);
  std::vector<std::pair<Index, KmerIndex::Kmer>> seeds;
  seeds.reserve(job_.query.length / k_);
  index_.each_seed(job_.query, k_, k_, [&](Index j, auto kmer) { seeds.emplace_back(j, kmer); });
  const Index count = found.seeds = static_cast<Index>(seeds.size());
  found.span = {seeds.front().first, seeds.back().first + k_};
  auto match = chain_.matches.begin();
  for (Index number = 0; number < count; ++number) {
    if (number + 2 * kAhead < count) {
      index_.prefetch(seeds[number + 2 * kAhead].second, k_);
      fetch_early(index_.bucket(seeds[number + kAhead].second, k_));
    }
    const auto [j, kmer] = seeds[number];
    while (match != chain_.matches.end() && match->j + match->length < j + k_) ++match;
    const bool is_on_chain = match != chain_.matches.end() && match->j <= j;
    const KmerIndex::Bucket bucket = index_.bucket(kmer, k_);
    Index occurrences = bucket.size() > kLargestBucket ? 2 : 0;
    if (!occurrences)
      index_.each_occurrence(bucket, kmer, k_, [&](Index) { return ++occurrences < 2; });
    const Index before = found.clean;
    found.clean += occurrences == is_on_chain;
    if (is_on_chain) found.all.push_back({{match->i + j - match->j, j}, before, found.clean});
    if (number % kSeedsPerPoll == 0) progress_.poll();
  }
  return found;
}

// Whether A seems to have less penalty than the clean seeds' charges, if edits fall at random.
bool ChainedPair::is_promising(const Candidates& candidates) const {
  const auto charge = static_cast<double>(penalties_.charge(k_));
  if (charge <= 0 || candidates.all.empty()) return false;
  const auto seeds = static_cast<double>(candidates.seeds);
  const double edits = seeds * std::log(seeds / static_cast<double>(candidates.all.size()));
  const double each = (charge + static_cast<double>(penalties_.usual_edit())) / 2;
  return aligner_.options.force == Force::kAnchors ||
         edits * each < (aligner_.options.heuristic ? 1 : kMostOfCharges) * charge *
                            static_cast<double>(candidates.clean);
}

// The numbers of the candidates that are anchors, and then their count.
std::vector<Index> ChainedPair::anchors_and_end(const Candidates& candidates,
                                                const CutPair& cut_pair,
                                                const std::vector<Between>& steps) const {
  const auto count = static_cast<Index>(candidates.all.size());
  const Score charge = penalties_.charge(k_);
  const auto [at_start, at_end] = penalties_.forgiven(charge, job_.query, candidates.span);
  const std::vector<Stretch>& runs = index_.other_runs();
  auto run = runs.begin();
  // B's charges from the start, less A's penalty and the allowances: on arriving at each candidate,
  // and the highest on leaving any earlier one.
  std::vector<Score> arriving(count + 1), left(count + 1);
  left[0] = at_start;
  Score against = 0;
  for (Index x = 0;; ++x) {
    if (steps[x].path != Between::kSeed)
      against += penalties_.perfect(cut_pair.letters(steps[x]).query) - steps[x].score;
    for (; run != runs.end() && run->from < steps[x].to.i; ++run)
      against += penalties_.allowance(run->length(), k_);
    if (x == count) break;
    const auto [cut, clean_before, clean_through] = candidates.all[x];
    arriving[x] = charge * clean_before - against;
    against += penalties_.perfect({job_.query.codes + cut.j, 1}) - cut_pair.score_at(cut);
    left[x + 1] = std::max(left[x], charge * clean_through - against);
  }
  std::vector<Index> found{count};
  Score least = charge * candidates.clean - against - at_end;
  for (Index x = count; x-- > 0; least = std::min(least, arriving[x])) {
    if (least > left[x]) found.push_back(x);
  }
  std::reverse(found.begin(), found.end());
  return found;
}

std::optional<Path> ChainedPair::between_anchors(double most_cells, bool trace) const {
  if (chain_.matches.empty() || !index_.is_dna()) return std::nullopt;
  const Candidates candidates = find_candidates();
  if (!is_promising(candidates)) return std::nullopt;
  CutPair cut_pair(aligner_, job_, penalties_, alphabet_, trace, progress_);
  const double table = cut_pair.cells({CutPair::kStart, cut_pair.end()});
  const auto count = static_cast<Index>(candidates.all.size());
  std::vector<Between> steps(count + 1);
  std::vector<Between*> unsolved;
  for (Index x = 0; x <= count; ++x) {
    Between& step = steps[x] = {x ? candidates.all[x - 1].cut : CutPair::kStart,
                                x < count ? candidates.all[x].cut : cut_pair.end()};
    if (x && x < count && step.rows() == k_ - 1 && step.columns() == k_ - 1 &&
        penalties_.are_matches_free())
      step.path = Between::kSeed;
    if (cut_pair.settle(step)) continue;
    if (cut_pair.cells(step) > std::max(kTrialShare * table, kTrialCells) ||
        is_wider(step, kForAnswer.reach)) {
      step.score = cut_pair.rough_score(step);
    } else {
      unsolved.push_back(&step);
    }
  }
  cut_pair.solve(unsolved);

  // The parts between anchors take the place of the steps.
  const std::vector<Index> ends = anchors_and_end(candidates, cut_pair, steps);
  if (ends.size() == 1) return std::nullopt;
  unsolved.clear();
  std::size_t parts = 0;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const Index first = k ? ends[k - 1] + 1 : 0;
    const auto is_seed = [&](std::size_t n) {
      return ends[n] == ends[n - 1] + 1 && steps[ends[n]].path == Between::kSeed;
    };
    // Seeds in a row make one part, which is settled at once.
    const bool are_seeds = k && is_seed(k);
    while (are_seeds && is_seed(k + 1)) ++k;
    Between& part = steps[parts++] = first == ends[k] && !are_seeds
                                         ? steps[first]
                                         : Between{steps[first].from, steps[ends[k]].to};
    if (cut_pair.settle(part)) continue;
    const double cells = cut_pair.cells(part);
    if (cells > kLargestShare * table || (most_cells -= cells) < 0) return std::nullopt;
    unsolved.push_back(&part);
  }
  cut_pair.solve(unsolved);
  steps.resize(parts);
  progress_.add_cells("anchors", static_cast<Index>(ends.size()) - 1);
  return cut_pair.join(steps);
}

// The middles of the longest matches, after the pair's start and before its end.
std::vector<Cut> ChainedPair::cuts_along(const CutPair& pair, Spacing spacing) const {
  std::vector<Cut> cuts{CutPair::kStart};
  const auto add = [&](Cut cut) {
    if (spacing.step) add_even_cuts(cuts, cut, spacing.step, pair);
    cuts.push_back(cut);
  };
  const auto middle = [](const Match& match) {
    return Cut{match.i + match.length / 2, match.j + match.length / 2};
  };
  // A chain by chance would lead a guide astray.
  const auto end = chain_.matches.end();
  const bool is_chance =
      spacing.step && chain_.score < significant_score(index_, job_.query.length);
  for (auto match = is_chance ? end : chain_.matches.begin(); match != end;) {
    auto longest = match;
    const Index block = middle(*match).j / spacing.per_cut;
    for (; match != end && middle(*match).j / spacing.per_cut == block; ++match)
      longest = match->length > longest->length ? match : longest;
    if (longest->length >= k_ + kBeyondChance || cuts.size() == 1 ||
        middle(*longest).j - cuts.back().j > spacing.far)
      add(middle(*longest));
  }
  add(pair.end());
  return cuts;
}

Path ChainedPair::along(Spacing spacing, bool trace) const {
  CutPair cut_pair(aligner_, job_, penalties_, alphabet_, trace, progress_);
  const std::vector<Cut> cuts = cuts_along(cut_pair, spacing);
  if (cuts.size() == 2) return {};
  // Few matches, and a large table, would be found again to no purpose.
  Index matched = 0;
  for (const Match& match : chain_.matches) matched += match.length;
  if (2 * matched < job_.query.length) cut_pair.expect_no_seeds();
  const auto align = [&](Between* first, Between* last) {
    std::vector<Between*> unsolved;
    for (Between* part = first; part != last; ++part) {
      if (cut_pair.settle(*part)) continue;
      is_wider(*part, spacing.reach) ? cut_pair.bridge(*part, spacing.reach)
                                     : unsolved.push_back(part);
    }
    cut_pair.solve(unsolved);
  };
  std::vector<Between> parts;
  for (std::size_t k = 1; k < cuts.size(); ++k) parts.push_back({cuts[k - 1], cuts[k]});
  align(&parts[1], &parts.back());

  // An end that may be clipped keeps only the cuts that gain, counting what lies just beyond them.
  // Cut k is the end of part k.
  const Boundary& boundary = cut_pair.boundary();
  const bool may_clip = boundary.starts_anywhere || boundary.ends_anywhere;
  std::size_t first = 0, last = parts.size() - 2, start = 0;
  Score sum = 0, best = kRejected;
  for (std::size_t k = 0; may_clip && k + 1 < parts.size(); ++k) {
    sum += cut_pair.score_at(parts[k].to);
    const bool is_last = k + 2 == parts.size();
    const auto [onwards, backwards] =
        is_last ? std::pair<Score, Score>() : cut_pair.peaks(parts[k + 1]);
    if (sum + onwards > best || !boundary.ends_anywhere)
      best = sum + onwards, first = start, last = k;
    if (is_last) break;
    sum += parts[k + 1].score;
    if (sum < backwards && boundary.starts_anywhere) sum = backwards, start = k + 1;
  }
  // A chain's outermost matches are the likeliest to be chance.
  if (first < last && parts[first + 1].columns() < spacing.far) ++first;
  if (first < last && parts[last].columns() < spacing.far) --last;
  parts[last + 1] = {parts[last].to, cut_pair.end()};
  parts[first] = {CutPair::kStart, parts[first].to};
  parts.resize(last + 2);
  parts.erase(parts.begin(), parts.begin() + first);
  align(parts.data(), parts.data() + parts.size());
  return cut_pair.join(parts);
}

}  // namespace pairalign
