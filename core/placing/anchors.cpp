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
constexpr Index kSeedsPerPoll = 1 << 16, kAhead = 12;

// `along` cuts once in so many letters of the query. A match that is not much longer than a seed
// may be chance, and is a cut only far from the last. Where the chain has nothing for kReach
// letters of both sequences, it extends by that much at a time. `python -m benchmarks.mapping`
// measures how often all this misses the optimum.
constexpr Index kLettersPerCut = 256, kBeyondChance = 4, kFar = 1000, kReach = 2000;
// A path that only guides a proof may be a little worse, and is then several times quicker.
constexpr Index kLettersPerGuideCut = 64, kFarForGuide = 128;

bool is_too_wide(const Between& part) { return std::min(part.rows(), part.columns()) > kReach; }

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
  if (!chains.empty()) matches_ = std::move(chains[0].matches);
}

ChainedPair::Candidates ChainedPair::find_candidates() const {
  Candidates found;
  found.all.reserve(job_.query.length / k_);
  std::vector<std::pair<Index, KmerIndex::Kmer>> seeds;
  seeds.reserve(job_.query.length / k_);
  index_.each_seed(job_.query, k_, k_, [&](Index j, auto kmer) { seeds.emplace_back(j, kmer); });
  const Index count = found.seeds = static_cast<Index>(seeds.size());
  found.span = {seeds.front().first, seeds.back().first + k_};
  auto match = matches_.begin();
  for (Index number = 0; number < count; ++number) {
    if (number + 2 * kAhead < count) {
      index_.prefetch(seeds[number + 2 * kAhead].second, k_);
      fetch_early(index_.bucket(seeds[number + kAhead].second, k_));
    }
    const auto [j, kmer] = seeds[number];
    while (match != matches_.end() && match->j + match->length < j + k_) ++match;
    const bool is_on_chain = match != matches_.end() && match->j <= j;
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
         edits * each < charge * static_cast<double>(candidates.clean);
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
  if (matches_.empty() || !index_.is_dna()) return std::nullopt;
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
    if (cut_pair.cells(step) > std::max(kTrialShare * table, kTrialCells) || is_too_wide(step)) {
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

Path ChainedPair::along() const {
  if (matches_.empty()) return {};
  CutPair cut_pair(aligner_, job_, penalties_, alphabet_, true, progress_);
  // Few matches, and a large table, would be found again to no purpose.
  Index matched = 0;
  for (const Match& match : matches_) matched += match.length;
  if (2 * matched < job_.query.length) cut_pair.expect_no_seeds();
  const auto align = [&](Between* first, Between* last) {
    std::vector<Between*> unsolved;
    for (Between* part = first; part != last; ++part) {
      if (cut_pair.settle(*part)) continue;
      is_too_wide(*part) ? cut_pair.bridge(*part, kReach) : unsolved.push_back(part);
    }
    cut_pair.solve(unsolved);
  };
  const auto middle = [](const Match& match) {
    return Cut{match.i + match.length / 2, match.j + match.length / 2};
  };
  const Index per_cut = aligner_.options.heuristic ? kLettersPerCut : kLettersPerGuideCut;
  const Index far = aligner_.options.heuristic ? kFar : kFarForGuide;
  std::vector<Between> parts;
  Cut cut = CutPair::kStart;
  for (auto match = matches_.begin(); match != matches_.end();) {
    auto longest = match;
    const Index block = middle(*match).j / per_cut;
    for (; match != matches_.end() && middle(*match).j / per_cut == block; ++match)
      longest = match->length > longest->length ? match : longest;
    if (longest->length >= k_ + kBeyondChance || parts.empty() || middle(*longest).j - cut.j > far)
      parts.push_back({std::exchange(cut, middle(*longest)), middle(*longest)});
  }
  parts.push_back({cut, cut_pair.end()});
  align(&parts[1], &parts.back());

  // An end that may be clipped keeps only the cuts that gain, counting what lies just beyond them.
  // Cut k is the end of part k.
  const Boundary& boundary = cut_pair.boundary();
  std::size_t first = 0, last = 0, start = 0;
  Score sum = 0, best = kRejected;
  for (std::size_t k = 0; k + 1 < parts.size(); ++k) {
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
  if (first < last && parts[first + 1].columns() < kFar) ++first;
  if (first < last && parts[last].columns() < kFar) --last;
  parts[last + 1] = {parts[last].to, cut_pair.end()};
  parts[first] = {CutPair::kStart, parts[first].to};
  parts.resize(last + 2);
  parts.erase(parts.begin(), parts.begin() + first);
  align(parts.data(), parts.data() + parts.size());
  return cut_pair.join(parts);
}

}  // namespace pairalign
