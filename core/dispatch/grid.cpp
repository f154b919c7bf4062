// Every target against every query. Unit costs and local scores have kernels that need no list of
// pairs, with whichever side is quicker in the lanes. What they cannot take becomes a batch.
#include "dispatch/batch.hpp"
#include "dispatch/cycles.hpp"
#include "dispatch/general.hpp"
#include "runtime/radix_sort.hpp"

namespace pairalign {
namespace {

constexpr std::size_t kMostListed = 1 << 14;  // Pairs, whose paths should stay in the cache.
constexpr Index kMostSearchedLetters = 3000;  // Of queries, whose rows should too.
constexpr double kCyclesToList = 10000;       // However few the pairs.

using Side = std::vector<Placed>;

Index letters_in(const Side& side) {
  Index letters = 0;
  for (const Placed& sequence : side) letters += sequence.letters.length;
  return letters;
}

class Grid {
 public:
  Grid(const Aligner& aligner, int alphabet, Score* scores, Progress& progress)
      : aligner_(aligner),
        scoring_(aligner.scorings.for_alphabet(alphabet)),
        alphabet_(alphabet),
        scores_(scores),
        progress_(progress) {
    const Options& options = aligner.options;
    forced_ = options.force != Force::kAuto;
    if (options.boundary.is_local()) {
      searches_ = (!forced_ || options.force == Force::kSearchLanes) && alphabet <= kLaneAlphabet &&
                  suits_bytes(scoring_) &&
                  (scoring_.is_profile() ? scoring_.letters <= kLaneAlphabet
                                         : suits_lanes(scoring_, alphabet));
    } else {
      unit_ = (!forced_ || options.force == Force::kMyersLanes) && scoring_.is_unit() &&
              options.boundary.is_plain();
    }
  }

  // The longest sequence that a kernel takes.
  Index longest() const { return unit_ ? kLongestInMyersLanes : searches_ ? kLongestInLanes : 0; }

  // How many of the first, and longest, targets are better left out of the lanes, and the cycles
  // that everything then takes.
  struct Plan {
    std::size_t left_out;
    double cycles;
  };
  Plan plan(const Side& targets, const Side& queries) const {
    const std::size_t lanes = aligner_.level.vector_bytes / (unit_ ? 2 : 1);
    const auto count = static_cast<double>(queries.size());
    const Index all_columns = letters_in(queries), columns = all_columns / queries.size();
    const Cycles cycles(aligner_, scoring_, false);
    Index letters = letters_in(targets);
    const auto in_group = [&](Index rows) {
      return searches_
                 ? cycles(Kernel::kSearchLanes, {rows, all_columns})
                 : cycles(Kernel::kMyersGrid, {rows, columns, static_cast<Index>(queries.size())});
    };
    const auto in_lanes = [&](std::size_t first) {
      if (first == targets.size()) return 0.;
      if (searches_)
        return in_group(std::max<Index>(targets[first].letters.length, letters / lanes));
      double sum = 0;
      for (std::size_t t = first; t < targets.size(); t += lanes)
        sum += in_group(targets[t].letters.length);
      return sum;
    };
    Plan best{0, in_lanes(0)};
    // In a list, they go one by one or in groups as large as the first.
    const double group =
        kBandedGroups * cycles(cycles.lanes(true), {targets[0].letters.length, columns});
    const double most_saved = in_group(targets[0].letters.length);
    double alone = 0;
    for (std::size_t k = 0; !forced_ && k < std::min(lanes, targets.size()); ++k) {
      const Index rows = targets[k].letters.length;
      letters -= rows;
      alone += count * cycles_alone(aligner_, scoring_, rows, columns, false);
      const double groups =
          std::ceil(count * static_cast<double>(2 * (k + 1)) / aligner_.level.vector_bytes);
      const double listed = kCyclesToList + std::min(alone, groups * group);
      if (listed > most_saved) break;
      if (const double all = listed + in_lanes(k + 1); all < best.cycles) best = {k + 1, all};
    }
    return best;
  }

  void run(Side targets, const Side& queries, Plan plan) {
    list(Side(targets.begin(), targets.begin() + plan.left_out), queries);
    targets.erase(targets.begin(), targets.begin() + plan.left_out);
    if (targets.empty()) return;
    if (searches_ && are_relatives(targets, queries)) return list(targets, queries);
    if (searches_) return search(targets, queries);
    aligner_.level.myers_grid(scoring_, aligner_.options,
                              part(targets, queries.data(), queries.size()), scratch_, progress_);
  }

  // Lanes run fastest on one sequence against many others.
  void list(const Side& targets, const Side& queries) {
    const bool by_query = targets.size() >= queries.size();
    for (const Placed& one : by_query ? queries : targets) {
      for (const Placed& other : by_query ? targets : queries)
        by_query ? add(other, one) : add(one, other);
      if (jobs_.size() >= kMostListed) run_listed();
    }
    run_listed();
  }

 private:
  LaneGrid part(const Side& targets, const Placed* queries, std::size_t count) const {
    return {targets.data(), queries, static_cast<Index>(targets.size()), static_cast<Index>(count),
            alphabet_,      scores_};
  }

  // Whether a few pairs, of many, all come near the top of search lanes. Other lanes hold twice
  // that.
  bool are_relatives(const Side& targets, const Side& queries) const {
    constexpr Score kRelated = 80;
    constexpr std::size_t kSampled = 3, kFewestPairs = 30 * kSampled;
    if (forced_ || targets.size() * queries.size() < kFewestPairs) return false;
    for (std::size_t k = 0; k < kSampled; ++k) {
      const Pair pair(targets[(2 * k + 1) * targets.size() / (2 * kSampled)].letters,
                      queries[(k + 1) * (queries.size() - 1) / kSampled].letters, aligner_.options);
      if (solve(aligner_, pair, false, progress_).score < kRelated) return false;
    }
    return true;
  }

  void search(const Side& targets, const Side& queries) {
    std::size_t tried = 0, overflows = 0;
    auto next = queries.begin();
    // Where 8 bits mostly overflow, stop trying them. The shortest queries come last.
    while (next != queries.end() && (forced_ || 2 * overflows <= tried)) {
      const auto first = next;
      Index letters = next++->letters.length;
      while (next != queries.end() && (letters += next->letters.length) <= kMostSearchedLetters)
        ++next;
      aligner_.level.search_lanes(scoring_, aligner_.options, part(targets, &*first, next - first),
                                  scratch_, progress_);
      for (auto query = first; query != next; ++query, tried += targets.size()) {
        for (const Placed& target : targets) {
          if (scores_[target.place + query->place] == kOverflow) add(target, *query), ++overflows;
        }
      }
      if (jobs_.size() >= kMostListed) run_listed();
    }
    run_listed();
    list(targets, Side(next, queries.end()));
  }

  void add(const Placed& target, const Placed& query) {
    jobs_.push_back({target.letters, query.letters});
    places_.push_back(target.place + query.place);
  }

  void run_listed() {
    if (jobs_.empty()) return;
    const auto paths = solve_batch(aligner_, std::exchange(jobs_, {}), alphabet_, false, progress_);
    for (std::size_t k = 0; k < paths.size(); ++k) scores_[places_[k]] = paths[k].score;
    places_.clear();
  }

  const Aligner& aligner_;
  const ScaledScoring& scoring_;
  const int alphabet_;
  Score* const scores_;
  Progress& progress_;
  bool forced_, unit_ = false, searches_ = false;
  LaneScratch scratch_;
  std::vector<Job> jobs_;
  std::vector<Index> places_;
};

// The sequences that a kernel takes, longest first, and the others.
std::pair<Side, Side> divide(const std::vector<Letters>& sequences, Index stride, Index longest) {
  std::vector<Ranked> ranked;
  ranked.reserve(sequences.size());
  Side taken, others;
  for (std::uint32_t k = 0; k < sequences.size(); ++k) {
    const Index length = sequences[k].length;
    if (length > 0 && length <= longest) {
      ranked.push_back({static_cast<std::uint32_t>(length), k});
    } else {
      others.push_back({sequences[k], k * stride});
    }
  }
  sort_by_rank(ranked.data(), ranked.data() + ranked.size());
  taken.reserve(ranked.size());
  for (const Ranked item : ranked) taken.push_back({sequences[item.index], item.index * stride});
  return {std::move(taken), std::move(others)};
}

}  // namespace

void score_grid(const Aligner& aligner, const std::vector<Letters>& all_targets,
                const std::vector<Letters>& all_queries, int alphabet, Score* scores, Index stride,
                Progress& progress) {
  aligner.scorings.check(alphabet);
  if (aligner.scorings.whole().is_general(alphabet))
    return score_general(aligner, all_targets, all_queries, alphabet, scores, stride, progress);
  if (aligner.options.backwards && !aligner.scorings.whole().is_profile())
    return score_grid(forwards(aligner), all_targets, all_queries, alphabet, scores, stride,
                      progress);
  Grid grid(aligner, alphabet, scores, progress);
  auto [targets, other_targets] = divide(all_targets, stride, grid.longest());
  auto [queries, other_queries] = divide(all_queries, 1, grid.longest());
  grid.list(other_targets, other_queries);
  grid.list(other_targets, queries);
  grid.list(targets, other_queries);
  if (targets.empty() || queries.empty()) return;

  if (aligner.scorings.whole().is_profile())
    return grid.run(targets, queries, grid.plan(targets, queries));
  const Aligner other = exchanged(aligner);
  Grid turned(other, alphabet, scores, progress);
  const auto straight_plan = grid.plan(targets, queries),
             turned_plan = turned.plan(queries, targets);
  // With targets in the lanes, each score goes to another row.
  constexpr double kCyclesToScatter = 3;
  const auto pairs = static_cast<double>(targets.size() * queries.size());
  if (aligner.options.force != Force::kAuto
          ? targets.size() >= queries.size()
          : straight_plan.cycles + kCyclesToScatter * pairs < turned_plan.cycles ||
                turned_plan.left_out == queries.size()) {
    grid.run(std::move(targets), queries, straight_plan);
  } else {
    turned.run(std::move(queries), targets, turned_plan);
  }
}

}  // namespace pairalign
