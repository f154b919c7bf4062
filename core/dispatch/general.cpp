#include "dispatch/general.hpp"

namespace pairalign {
namespace {

// Where every alignment uses all of a sequence, a bonus for each of its letters changes them all
// alike, ties and all. Such bonuses can even out gaps that differ only in their cost a letter:
//     even score = times * score + per_target * rows + per_query * columns
class Evened {
 public:
  static std::optional<Evened> of(const Aligner& aligner) {
    const ScaledScoring& scoring = aligner.scorings.whole();
    const UnevenGaps& gaps = *scoring.uneven;
    const Options& options = aligner.options;
    const Overhangs& free = options.boundary.free_ends;
    const Gap deletion = gaps.deletion[0], insertion = gaps.insertion[0];
    if (gaps.pieces > 1 || !gaps.by_column.empty() || deletion.open != insertion.open ||
        deletion.open < 0 || !options.boundary.is_plain() || options.boundary.is_local() ||
        options.force == Force::kFull || options.force == Force::kBand)
      return std::nullopt;
    const Score excess = deletion.extend - insertion.extend;
    if (free.none()) {
      const Score times = excess % 2 ? 2 : 1;
      return Evened(aligner, times, times * excess / 2, -times * excess / 2);
    }
    // The ordinary kernels take no mismatch that earns.
    const Score most = scoring.has_matrix() ? std::abs(excess) : -scoring.mismatch;
    if (!free.query_start && !free.query_end && -excess <= most)
      return Evened(aligner, 1, 0, -excess);
    if (!free.target_start && !free.target_end && excess <= most)
      return Evened(aligner, 1, excess, 0);
    return std::nullopt;
  }

  Score least_for(Index rows, Index columns) const {
    constexpr Score kBeyondAny = Score{1} << 56;
    if (min_score_ == kRejected) return kRejected;
    return times_ * std::clamp(min_score_, -kBeyondAny, kBeyondAny) + bonus(rows, columns);
  }

  void restore(Path& path, Index rows, Index columns) const {
    if (path.score != kRejected) path.score = (path.score - bonus(rows, columns)) / times_;
    if (path.score < min_score_) path = {};
  }

  Aligner even;

 private:
  Evened(const Aligner& aligner, Score times, Score per_target, Score per_query)
      : even{aligner.level,
             Scorings(rescored(
                 aligner.scorings.whole(), times, per_target + per_query,
                 {times * aligner.scorings.whole().uneven->deletion[0].open,
                  times * aligner.scorings.whole().uneven->deletion[0].extend - per_target})),
             aligner.options, aligner.threads},
        times_(times),
        per_target_(per_target),
        per_query_(per_query),
        min_score_(aligner.options.min_score) {}

  Score bonus(Index rows, Index columns) const { return per_target_ * rows + per_query_ * columns; }

  Score times_, per_target_, per_query_, min_score_;
};

Path scan(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress) {
  const SmallBuffer<WideCode, 1024> codes(pair.rows + pair.columns);
  WideCode* const query = std::copy_n(pair.target, pair.rows, codes.data());
  std::copy_n(pair.query, pair.columns, query);
  const WidePair wide{{codes.data(), pair.rows}, {query, pair.columns}, pair.alphabet};
  return aligner.level.prefix_scan(aligner.scorings.whole(), aligner.options, wide, trace,
                                   progress);
}

// A number for each character of UTF-8, equal where they are.
std::vector<CodePoint> characters_of(Letters text) {
  std::vector<CodePoint> characters;
  characters.reserve(text.length);
  for (const Code* byte = text.codes; byte != text.codes + text.length; ++byte) {
    if (*byte >> 6 != 2 || characters.empty()) characters.push_back({0});
    characters.back().value = characters.back().value << 8 | *byte;
  }
  return characters;
}

Path solve_text(const Aligner& aligner, Job job, bool trace, Progress& progress) {
  const auto target = characters_of(job.target), query = characters_of(job.query);
  ItemCodes codes(
      target.size(), query.size(), [&](Index i) { return target[i]; },
      [&](Index j) { return query[j]; });
  return codes.solve(aligner, trace, progress);
}

}  // namespace

Path solve_general(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress) {
  // Restating the scoring takes as long as a small table does.
  const ScaledScoring& scoring = aligner.scorings.whole();
  const auto to_restate = static_cast<Index>(scoring.matrix.size() + scoring.by_position.size());
  const bool pays =
      aligner.options.force != Force::kAuto || pair.rows * pair.columns > 400 + 32 * to_restate;
  auto evened = pays ? Evened::of(aligner) : std::nullopt;
  if (!evened) return scan(aligner, pair, trace, progress);
  evened->even.options.min_score = evened->least_for(pair.rows, pair.columns);
  Path path = solve(evened->even, pair, trace, progress);
  evened->restore(path, pair.rows, pair.columns);
  return path;
}

std::vector<Path> solve_general(const Aligner& aligner, std::vector<Job> jobs, int alphabet,
                                bool trace, Progress& progress) {
  const bool is_text = aligner.scorings.whole().is_utf8(alphabet);
  auto evened = is_text ? std::nullopt : Evened::of(aligner);
  if (!evened) {
    std::vector<Path> paths;
    paths.reserve(jobs.size());
    for (const Job job : jobs) {
      paths.push_back(
          is_text ? solve_text(aligner, job, trace, progress)
                  : scan(aligner, Pair(job.target, job.query, aligner.options), trace, progress));
    }
    return paths;
  }
  Score& least = evened->even.options.min_score = -kRejected;
  for (const Job job : jobs)
    least = std::min(least, evened->least_for(job.target.length, job.query.length));
  std::vector<Path> paths = solve_batch(evened->even, jobs, alphabet, trace, progress);
  for (std::size_t k = 0; k < jobs.size(); ++k)
    evened->restore(paths[k], jobs[k].target.length, jobs[k].query.length);
  return paths;
}

void score_general(const Aligner& aligner, const std::vector<Letters>& targets,
                   const std::vector<Letters>& queries, int alphabet, Score* scores, Index stride,
                   Progress& progress) {
  constexpr std::size_t kMostListed = 1 << 14;
  const std::size_t rows = targets.size(), all = rows * queries.size();
  for (std::size_t first = 0; first < all; first += kMostListed) {
    std::vector<Job> jobs;
    for (std::size_t k = first; k < std::min(first + kMostListed, all); ++k)
      jobs.push_back({targets[k % rows], queries[k / rows]});
    std::size_t k = first;
    for (const Path& path : solve_general(aligner, std::move(jobs), alphabet, false, progress))
      scores[k % rows * stride + k / rows] = path.score, ++k;
  }
}

// Items that the other list lacks match nothing, and need not be told apart. Gives the alphabet.
Index ItemCodes::renumber() {
  constexpr WideCode kOnlyInTarget = 1;
  std::vector<WideCode> numbers(rows_ + 1, kOnlyInTarget);
  WideCode next = kOnlyInTarget + 1;
  numbers[0] = 0;
  for (WideCode* code = &codes_[rows_]; code != &codes_[rows_ + columns_]; ++code) {
    if (numbers[*code] == kOnlyInTarget) numbers[*code] = next++;
    *code = numbers[*code];
  }
  for (Index i = 0; i < rows_; ++i) codes_[i] = numbers[codes_[i]];
  return next;
}

Path ItemCodes::solve(const Aligner& aligner, bool trace, Progress& progress) {
  // Larger codes would be taken for padding, or for UTF-8.
  const Index most = aligner.scorings.whole().is_text ? ScaledScoring::kAscii : 250;
  const Index alphabet = rows_ < most ? rows_ + 1 : renumber();
  WideCode *const target = codes_.data(), *const query = target + rows_;
  if (alphabet <= most) {
    const SmallBuffer<Code, 512> bytes(rows_ + columns_);
    std::copy_n(target, rows_ + columns_, bytes.data());
    const Pair pair({bytes.data(), rows_}, {bytes.data() + rows_, columns_}, aligner.options);
    return pairalign::solve(aligner, pair, trace, progress);
  }
  if (aligner.options.backwards) std::reverse(target, query), std::reverse(query, query + columns_);
  return solve_wide(aligner, {{target, rows_}, {query, columns_}, alphabet}, trace, progress);
}

Path solve_wide(const Aligner& aligner, const WidePair& pair, bool trace, Progress& progress) {
  const ScaledScoring& scoring = aligner.scorings.whole();
  const Options& options = aligner.options;
  if (trace || !scoring.is_unit() || !options.boundary.is_global() || pair.scores_of_row ||
      options.force == Force::kFull || options.force == Force::kBand)
    return aligner.level.prefix_scan(scoring, options, pair, trace, progress);
  const Score score = scoring.mismatch *
                      aligner.level.myers_items(pair.target, pair.query, pair.alphabet, progress);
  return {score < options.min_score ? kRejected : score, {}};
}

}  // namespace pairalign
