#include "placing/cut_pair.hpp"

#include "placing/long_filter.hpp"

namespace pairalign {
namespace {

constexpr int kBases = 4;  // The first codes, which may have quicker kernels to themselves.

void add_run(Runs& runs, char operation, Index length) {
  if (length <= 0) return;
  if (runs.size() && operation_of(runs.end()[-1]) == operation)
    length += length_of(runs.pop_back());
  runs.push_back(make_run(operation, length));
}

void add_runs(Runs& runs, const Runs& more) {
  for (const Run run : more) add_run(runs, operation_of(run), length_of(run));
}

}  // namespace

CutPair::CutPair(const Aligner& aligner, Job job, const Penalties& penalties, int alphabet,
                 bool trace, Progress& progress)
    : scoring_(aligner.scorings.for_alphabet(alphabet)),
      boundary_(given_boundary(aligner.options)),
      aligner_(aligner),
      job_(job),
      penalties_(penalties),
      alphabet_(alphabet),
      trace_(trace),
      progress_(progress) {
  aligner_.options.min_score = kRejected;
}

Job CutPair::letters(const Between& part) const {
  return {{job_.target.codes + part.from.i + 1, part.rows()},
          {job_.query.codes + part.from.j + 1, part.columns()}};
}

Score CutPair::score_at(Cut cut) const {
  return scoring_.pair(job_.target.codes[cut.i], job_.query.codes[cut.j]);
}

double CutPair::cells(const Between& part) const {
  const Overhangs& free = boundary_.free_ends;
  const bool is_free = (is_first(part) && free.target_start) || (is_last(part) && free.target_end);
  return static_cast<double>(is_free ? std::min(part.rows(), 2 * part.columns()) : part.rows()) *
         static_cast<double>(part.columns());
}

Score CutPair::score_of_pairs(const Code* target, const Code* query, Index length) const {
  Score sum = 0;
  if (scoring_.has_matrix()) {
    const Score* const matrix = scoring_.matrix.data();
    for (Index k = 0, side = scoring_.letters; k < length; ++k)
      sum += matrix[target[k] * side + query[k]];
    return sum;
  }
  for (Index k = 0; k < length; ++k) sum += target[k] == query[k];
  return sum * scoring_.match + (length - sum) * scoring_.mismatch;
}

void CutPair::add_pairs(const Code* target, const Code* query, Index length, Runs& runs) const {
  for (Index from = 0, to = 0; from < length; from = to) {
    const bool same = scoring_.is_match(target[from], query[from]);
    while (++to < length && scoring_.is_match(target[to], query[to]) == same) {
    }
    add_run(runs, same ? '=' : 'X', to - from);
  }
}

// Any other alignment of a square has a deletion and an insertion.
bool CutPair::settle(Between& part) const {
  if (part.path != Between::kUnsolved) return true;
  if (is_first(part) || is_last(part) || part.rows() != part.columns()) return false;
  const auto [target, query] = letters(part);
  part.score = score_of_pairs(target.codes, query.codes, query.length);
  if (penalties_.perfect(query) - part.score < 2 * scoring_.gap_cost(1))
    part.path = Between::kUngapped;
  return part.path == Between::kUngapped;
}

void CutPair::solve(const std::vector<Between*>& parts) {
  std::vector<Job> jobs[2];
  std::vector<Between*> batched[2];
  for (Between* part : parts) {
    if (is_first(*part) || is_last(*part)) {
      keep(*part, solve_end(*part));
      continue;
    }
    const Job job = letters(*part);
    if (alone_ == Force::kFull && std::min(part->rows(), part->columns()) >= kShortestFiltered) {
      keep(*part, solve_within({}, job, trace_));
      continue;
    }
    const bool is_odd =
        scoring_.has_matrix() && std::max(job.target.alphabet(), job.query.alphabet()) > kBases;
    jobs[is_odd].push_back(job), batched[is_odd].push_back(part);
  }
  aligner_.options.boundary = {}, aligner_.options.force = Force::kAuto;
  paths_.reserve(paths_.size() + parts.size() + 2);
  for (const int kind : {0, 1}) {
    if (jobs[kind].empty()) continue;
    const int alphabet = alphabet_ <= kBases ? alphabet_ : alphabet_of(jobs[kind]);
    auto found = solve_batch(aligner_, std::move(jobs[kind]), alphabet, trace_, progress_);
    for (std::size_t k = 0; k < found.size(); ++k) keep(*batched[kind][k], std::move(found[k]));
  }
}

Path CutPair::solve_within(const Boundary& boundary, Job job, bool trace) {
  const bool is_long = std::min(job.target.length, job.query.length) >= kShortestFiltered;
  aligner_.options.force = is_long ? alone_ : Force::kAuto;
  aligner_.options.boundary = aligner_.options.backwards ? boundary.mirrored() : boundary;
  return pairalign::solve(aligner_, Pair(job.target, job.query, aligner_.options), trace,
                          progress_);
}

// With the pair's own boundary at its end, and none at the cut. Of a target whose end is free, only
// as much is needed as an alignment can span that is no worse than a rough one.
Path CutPair::solve_end(const Between& part) {
  const bool back = is_first(part);
  Boundary own = back ? boundary_ : boundary_.mirrored();
  own.ends_anywhere = false, own.end_penalty = 0;
  own.free_ends.target_end = own.free_ends.query_end = 0;
  Job job = letters(part);
  const Index span =
      job.query.length + penalties_.most_drift(penalties_.perfect(job.query) - rough_score(part));
  const Index spare = own.free_ends.target_start ? std::max<Index>(part.rows() - span, 0) : 0;
  if (spare) own.free_ends.query_start = own.starts_freely();
  job.target = {job.target.codes + back * spare, part.rows() - spare};
  Path path = solve_within(back ? own : own.mirrored(), job, trace_);
  path.target_start += back * spare;
  return path;
}

void CutPair::keep(Between& part, Path path) {
  part.score = path.score, part.path = static_cast<Index>(paths_.size());
  paths_.push_back(std::move(path));
}

Score CutPair::rough_score(const Between& part) const { return rough_path(part, false).score; }

Path CutPair::rough_path(const Between& part, bool trace) const {
  const auto [target, query] = letters(part);
  const Index rows = target.length, columns = query.length, pairs = std::min(rows, columns);
  const bool back = is_first(part), is_end = back || is_last(part);
  const Boundary own = back ? boundary_ : is_end ? boundary_.mirrored() : Boundary{};
  const bool is_free = rows > columns ? own.free_ends.target_start : own.free_ends.query_start;
  const Index gap = is_free ? 0 : std::abs(rows - columns);
  const Code *paired_target = target.codes + back * (rows - pairs),
             *paired_query = query.codes + back * (columns - pairs);
  Path path;
  path.score = score_of_pairs(paired_target, paired_query, pairs) - scoring_.gap_cost(gap);
  Index used_rows = is_free ? pairs : rows, used_columns = is_free ? pairs : columns;
  const Score unpaired = -scoring_.gap_cost(rows) - scoring_.gap_cost(columns);
  if (own.starts_anywhere && -own.start_penalty > path.score) {
    path.score = -own.start_penalty, used_rows = used_columns = 0;
  } else if (!is_end && unpaired > path.score) {
    path.score = unpaired;
    add_run(path.runs, 'D', rows), add_run(path.runs, 'I', columns);
  } else if (trace) {
    add_run(path.runs, rows > columns ? 'D' : 'I', back * gap);
    add_pairs(paired_target, paired_query, pairs, path.runs);
    add_run(path.runs, rows > columns ? 'D' : 'I', !back * gap);
  }
  path.target_start = rows - used_rows, path.query_start = columns - used_columns;
  path.target_end = used_rows, path.query_end = used_columns;
  return path;
}

// An extension that gets over half way goes on from where it ended.
void CutPair::bridge(Between& part, Index reach) {
  const Boundary extension{false, true, {0, 1, 0, 1}};
  Between rest = part;
  const auto has_room = [&] { return std::min(rest.rows(), rest.columns()) > reach; };
  std::vector<Path> after, before;
  for (bool goes_on = !is_first(part); goes_on && has_room();) {
    const auto [target, query] = letters(rest);
    const Path& path = after.emplace_back(
        solve_within(extension, {{target.codes, reach}, {query.codes, reach}}, true));
    rest.from = {rest.from.i + path.target_end, rest.from.j + path.query_end};
    goes_on = 2 * path.query_end > reach;
  }
  for (bool goes_on = !is_last(part); goes_on && has_room();) {
    const auto [target, query] = letters(rest);
    const Job last{{target.codes + target.length - reach, reach},
                   {query.codes + query.length - reach, reach}};
    const Path& path = before.emplace_back(solve_within(extension.mirrored(), last, true));
    rest.to = {rest.to.i - reach + path.target_start, rest.to.j - reach + path.query_start};
    goes_on = 2 * path.query_start < reach;
  }
  Path whole = rough_path(rest, true);
  const Runs middle = std::move(whole.runs);
  const auto add = [&](const Path& path) {
    whole.score += path.score, add_runs(whole.runs, path.runs);
  };
  std::for_each(after.begin(), after.end(), add);
  add_runs(whole.runs, middle);
  std::for_each(before.rbegin(), before.rend(), add);
  whole.target_end += rest.from.i - part.from.i, whole.query_end += rest.from.j - part.from.j;
  keep(part, std::move(whole));
}

std::pair<Score, Score> CutPair::peaks(const Between& part) const {
  Score sum = 0, highest = std::max<Score>(part.score, 0), lowest = std::min<Score>(part.score, 0);
  if (part.path == Between::kUngapped) return {highest, highest};
  auto [target, query] = letters(part);
  for (const Run run : paths_[part.path].runs) {
    const bool down = operation_of(run) != 'I', across = operation_of(run) != 'D';
    sum += down && across ? score_of_pairs(target.codes, query.codes, length_of(run))
                          : -scoring_.gap_cost(length_of(run));
    target.codes += down * length_of(run), query.codes += across * length_of(run);
    highest = std::max(highest, sum), lowest = std::min(lowest, sum);
  }
  return {highest, part.score - lowest};
}

Path CutPair::join(const std::vector<Between>& parts) const {
  Path whole;
  whole.score = 0;
  for (const Between& part : parts)
    whole.score += part.score + (is_last(part) ? 0 : score_at(part.to));
  if (!trace_) return whole;
  for (const Between& part : parts) {
    const auto [target, query] = letters(part);
    const Index solved = part.path == Between::kUngapped ? 0 : 1;
    if (solved) add_runs(whole.runs, paths_[part.path].runs);
    add_pairs(target.codes + solved * target.length, query.codes + solved * query.length,
              (1 - solved) * query.length + !is_last(part), whole.runs);
  }
  const Path &first = paths_[parts.front().path], &last = paths_[parts.back().path];
  const Cut cut = parts.back().from;
  whole.target_start = first.target_start, whole.target_end = cut.i + 1 + last.target_end;
  whole.query_start = first.query_start, whole.query_end = cut.j + 1 + last.query_end;
  return whole;
}

}  // namespace pairalign
