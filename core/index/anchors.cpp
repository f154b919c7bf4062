#include "index/anchors.hpp"

#include <cmath>

#include "dispatch/batch.hpp"
#include "index/chain.hpp"
#include "index/loss.hpp"

namespace pairalign {
namespace {

// A stretch with more cells than this, and a larger share of the table, is not aligned until the
// anchors are known.
constexpr double kTrialShare = 1.0 / 256, kTrialCells = 4096;
// Stretches may be cut again. Requiring each to be smaller keeps that from going deep.
constexpr double kLargestShare = 0.7;

// The letters between candidates `a` and `b`, where -1 is the start and the last plus 1 the end.
struct Between {
  Index a, b;
  Score score = kRejected;  // Of some real alignment, if not yet of the best.
  Index path = -1;          // Its place among the paths, or one of these:
  static constexpr Index kUnsolved = -1, kUngapped = -2;
};

class Cutter {
 public:
  Cutter(const Aligner& aligner, const Pair& pair, const KmerIndex& index, Links chain, bool trace,
         Progress& progress)
      : options_(aligner.options),
        scoring_(aligner.scorings.for_alphabet(pair.alphabet)),
        aligner_(aligner),
        pair_(pair),
        index_(index),
        bound_(scoring_, options_.boundary, index, pair.alphabet),
        chain_(std::move(chain)),
        count_(static_cast<Index>(chain_.links.size())),
        trace_(trace),
        progress_(progress) {
    // The pair is as the kernels see it already.
    aligner_.options.backwards = false;
    aligner_.options.min_score = kRejected;
    aligner_.options.force = Force::kAuto;
  }

  std::optional<Path> run() {
    if (bound_.price(index_.k_for(8)) <= 0 || !is_promising()) return std::nullopt;
    const double table = area(letters(-1, count_));
    std::vector<Between> steps(count_ + 1);
    for (Index b = 0; b <= count_; ++b) steps[b] = {b - 1, b};
    align(steps, std::max(kTrialShare * table, kTrialCells));

    std::vector<Between> parts;
    Index a = -1;
    for (const Index b : anchors_and_end(steps)) {
      if (area(letters(a, b)) > kLargestShare * table || b - a > count_) return std::nullopt;
      parts.push_back(b == a + 1 ? steps[b] : Between{a, b});
      a = b;
    }
    align(parts, table);
    progress_.add_cells("anchors", static_cast<Index>(parts.size()) - 1);
    return join(parts);
  }

 private:
  // Whether A seems to lose less than the price of the clean pieces, if edits fall at random.
  bool is_promising() const {
    const auto pieces = static_cast<double>(chain_.pieces);
    const double edits = pieces * std::log(pieces / static_cast<double>(count_));
    const auto price = static_cast<double>(bound_.price(index_.k_for(8)));
    const double each = (price + static_cast<double>(bound_.usual_edit())) / 2;
    return options_.force == Force::kAnchors ||
           edits * each < price * static_cast<double>(chain_.clean);
  }

  static double area(const Job& job) {
    return static_cast<double>(job.target.length) * static_cast<double>(job.query.length);
  }

  Job letters(Index a, Index b) const {
    const auto& links = chain_.links;
    const Index i = a < 0 ? 0 : links[a].i + 1, j = a < 0 ? 0 : links[a].j + 1;
    return {{pair_.target + i, (b < count_ ? links[b].i : pair_.rows) - i},
            {pair_.query + j, (b < count_ ? links[b].j : pair_.columns) - j}};
  }

  // The whole pair's boundary at its own ends, and none at an anchor.
  Boundary boundary(const Between& part) const {
    Boundary own = options_.boundary;
    if (part.a >= 0)
      own.starts_anywhere = false, own.free_ends.target_start = own.free_ends.query_start = 0;
    if (part.b < count_)
      own.ends_anywhere = false, own.free_ends.target_end = own.free_ends.query_end = 0;
    return own;
  }

  Score score_of_pairs(const Code* target, const Code* query, Index length) const {
    Score sum = 0;
    for (Index k = 0; k < length; ++k) sum += scoring_.pair(target[k], query[k]);
    return sum;
  }

  // Pairs from an anchor's side, and one gap or overhang; or in local mode, nothing at an end.
  Score rough_score(const Between& part, const Job& job) const {
    const Index rows = job.target.length, columns = job.query.length;
    const Index pairs = std::min(rows, columns), back = part.a < 0;
    const Overhangs free = boundary(part).overhangs(rows, columns);
    const bool is_free =
        rows > columns ? free.target_start || free.target_end : free.query_start || free.query_end;
    const Score score = score_of_pairs(job.target.codes + back * (rows - pairs),
                                       job.query.codes + back * (columns - pairs), pairs) -
                        (is_free ? 0 : scoring_.gap_cost(std::abs(rows - columns)));
    const bool may_be_empty = options_.boundary.is_local() && (part.a < 0 || part.b == count_);
    return may_be_empty ? std::max<Score>(score, 0) : score;
  }

  // Solves the parts whose tables are at most `largest`, and gives the others a rough score.
  void align(std::vector<Between>& parts, double largest) {
    std::vector<Job> jobs;
    std::vector<Between*> batched;
    for (Between& part : parts) {
      if (part.path != Between::kUnsolved) continue;
      const Job job = letters(part.a, part.b);
      const bool is_inner = part.a >= 0 && part.b < count_;
      if (is_inner && job.target.length == job.query.length) {
        // Any other alignment has a deletion and an insertion.
        part.score = score_of_pairs(job.target.codes, job.query.codes, job.query.length);
        if (bound_.perfect(job.query) - part.score < 2 * scoring_.gap_cost(1)) {
          part.path = Between::kUngapped;
          continue;
        }
      }
      if (area(job) > largest) {
        part.score = rough_score(part, job);
      } else if (is_inner) {
        jobs.push_back(job);
        batched.push_back(&part);
      } else {
        aligner_.options.boundary = boundary(part);
        keep(part,
             solve(aligner_, Pair(job.target, job.query, aligner_.options), trace_, progress_));
      }
    }
    if (jobs.empty()) return;
    aligner_.options.boundary = {};
    auto found = solve_batch(aligner_, std::move(jobs), pair_.alphabet, trace_, progress_);
    paths_.reserve(paths_.size() + found.size() + 2);
    for (std::size_t k = 0; k < found.size(); ++k) keep(*batched[k], std::move(found[k]));
  }

  void keep(Between& part, Path path) {
    part.score = path.score, part.path = static_cast<Index>(paths_.size());
    paths_.push_back(std::move(path));
  }

  std::vector<Index> anchors_and_end(const std::vector<Between>& steps) const {
    const int length = index_.k_for(8);
    const Score price = bound_.price(length), forgiven = bound_.forgiven(length);
    const std::vector<Stretch>& runs = index_.other_runs();
    auto run = bound_.has_ambiguous() ? runs.begin() : runs.end();
    Index passed = 0;
    // The ambiguous letters before row i, for rising i.
    const auto ambiguous = [&](Index i) {
      for (; run != runs.end() && run->to <= i; ++run) passed += run->length();
      return passed + (run != runs.end() ? std::max<Index>(i - run->from, 0) : 0);
    };
    // What B must lose from the start, less what A loses: on arriving at each candidate, and the
    // highest on leaving any earlier one.
    std::vector<Score> arriving(count_ + 1), left(count_ + 1);
    left[0] = forgiven;
    Score loss = 0;
    for (Index x = 0;; ++x) {
      loss += bound_.perfect(letters(x - 1, x).query) - steps[x].score;
      if (x == count_) break;
      const Link& link = chain_.links[x];
      arriving[x] = price * (link.clean_before - ambiguous(link.i)) - loss;
      loss += bound_.perfect({pair_.query + link.j, 1}) - score_at(link);
      left[x + 1] = std::max(left[x], price * (link.clean_through - ambiguous(link.i + 1)) - loss);
    }
    std::vector<Index> found{count_};
    Score least = price * (chain_.clean - ambiguous(pair_.rows)) - loss - forgiven;
    for (Index x = count_; x-- > 0; least = std::min(least, arriving[x])) {
      if (least > left[x]) found.push_back(x);
    }
    std::reverse(found.begin(), found.end());
    return found;
  }

  Score score_at(const Link& link) const {
    return scoring_.pair(pair_.target[link.i], pair_.query[link.j]);
  }

  Path join(const std::vector<Between>& parts) const {
    Path whole;
    whole.score = 0;
    for (const Between& part : parts)
      whole.score += part.score + (part.b < count_ ? score_at(chain_.links[part.b]) : 0);
    if (whole.score < options_.min_score) return {};
    if (!trace_) return whole;

    Run open = 0;
    const auto add = [&](Run run) {
      if (open && operation_of(open) != operation_of(run))
        whole.runs.push_back(std::exchange(open, 0));
      open = open ? open + (run & ~Run{3}) : run;
    };
    const auto add_pairs = [&](const Code* target, const Code* query, Index length) {
      for (Index from = 0, to = 0; from < length; from = to) {
        const bool same = scoring_.is_match(target[from], query[from]);
        while (++to < length && scoring_.is_match(target[to], query[to]) == same) {
        }
        add(make_run(same ? '=' : 'X', to - from));
      }
    };
    for (const Between& part : parts) {
      const auto [target, query] = letters(part.a, part.b);
      if (part.path == Between::kUngapped) {
        add_pairs(target.codes, query.codes, query.length);
      } else {
        for (const Run run : paths_[part.path].runs) add(run);
      }
      if (part.b < count_) add_pairs(target.codes + target.length, query.codes + query.length, 1);
    }
    whole.runs.push_back(open);

    const Path &first = paths_[parts.front().path], &last = paths_[parts.back().path];
    const Link& anchor = chain_.links[parts.back().a];
    whole.target_start = first.target_start, whole.target_end = anchor.i + 1 + last.target_end;
    whole.query_start = first.query_start, whole.query_end = anchor.j + 1 + last.query_end;
    if (options_.backwards) {
      std::reverse(whole.runs.begin(), whole.runs.end());
      whole.target_start =
          pair_.rows - std::exchange(whole.target_end, pair_.rows - whole.target_start);
      whole.query_start =
          pair_.columns - std::exchange(whole.query_end, pair_.columns - whole.query_start);
    }
    return whole;
  }

  const Options& options_;
  const ScaledScoring& scoring_;
  Aligner aligner_;  // For the stretches.
  const Pair& pair_;
  const KmerIndex& index_;
  const LossBound bound_;
  const Links chain_;
  const Index count_;
  const bool trace_;
  Progress& progress_;
  std::vector<Path> paths_;
};

}  // namespace

std::optional<Path> solve_between_anchors(const Aligner& aligner, const Pair& pair, bool trace,
                                          Progress& progress) {
  if (!LossBound::covers(aligner.scorings.whole(), aligner.options.boundary)) return std::nullopt;
  const KmerIndex index({{pair.target, pair.rows}}, progress);
  if (!index.is_dna()) return std::nullopt;
  Links chain = find_chain(index, {pair.query, pair.columns}, progress);
  if (chain.links.empty()) return std::nullopt;
  return Cutter(aligner, pair, index, std::move(chain), trace, progress).run();
}

}  // namespace pairalign
