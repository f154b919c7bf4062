// Sets aside the letters that two sequences share at each end. Most nearly identical pairs then
// need no table, and the rest a smaller one.
//
// It holds in global mode, for scores that have a form as Costs, under the tie rule `left`. Cost
// never falls along a diagonal, so the traceback passes the shared end as matches. The table
// between the ends has the costs that the whole table has there. On its edges those are the costs
// of one gap, so a traceback that reaches an edge only moves that gap on into the shared start.
#pragma once

#include "model/traceback.hpp"

namespace pairalign {

inline bool can_trim(const ScaledScoring& scoring, const Options& options) {
  return scoring.costs.unit && options.boundary.is_global();
}

// Under another tie rule, the ends tell only the score, or that a pair is identical.
inline bool trimming_keeps_ties(const Options& options, bool trace) {
  return !trace || (!options.backwards && !options.gap_first);
}

// How many letters were set aside at each end.
struct SharedEnds {
  Index before = 0, after = 0;
};

// Leaves the middle of each sequence.
[[gnu::always_inline]] inline SharedEnds trim(Letters& target, Letters& query) {
  const Index most = std::min(target.length, query.length);
  const Index after =
      count_matches<true>(target.codes + target.length, query.codes + query.length, most);
  const Index before = count_matches(target.codes, query.codes, most - after);
  for (Letters* letters : {&target, &query})
    *letters = {letters->codes + before, letters->length - before - after};
  return {before, after};
}

// Builds the path of a whole pair from its last run to its first.
class WholePath {
 public:
  // `target` and `query` are the middles.
  WholePath(const ScaledScoring& scoring, Letters target, Letters query, SharedEnds ends,
            bool trace, Path& path)
      : scoring_(scoring),
        target_(target),
        query_(query),
        ends_(ends),
        trace_(trace),
        path_(path) {}

  // If the middle needs no table. It is one gap; or its diagonal costs no more than the two gaps
  // that any other path has, and then a pair, the first choice, explains every cell.
  bool settle(bool keeps_ties) {
    if (!keeps_ties && target_.length + query_.length > 0) return false;
    const Index excess = query_.length - target_.length;
    if (target_.length == 0 || query_.length == 0) {
      add('=', ends_.after);
      finish(-scoring_.gap_cost(std::abs(excess)), excess);
      return true;
    }
    if (excess != 0) return false;
    constexpr int kMostMismatches = 8;
    Index matches[kMostMismatches];
    Score spare = 2 * scoring_.costs.gap_cost(1);
    int count = 0;
    for (Index left = target_.length; left > 0; left -= matches[count++]) {
      if ((spare -= scoring_.costs.mismatch) < 0 || count == kMostMismatches) return false;
      --left;
      matches[count] = count_matches<true>(target_.codes + left, query_.codes + left, left);
    }
    add('=', ends_.after);
    for (int k = 0; k < count; ++k) add('X', 1), add('=', matches[k]);
    finish(scoring_.match * (target_.length - count) + scoring_.mismatch * count, 0);
    return true;
  }

  // If the path is the middle's own alignment.
  void extend() {
    Index excess = 0;
    if (trace_) {
      add('=', ends_.after);
      std::reverse(path_.runs.begin(), path_.runs.end());
      const char first = operation_of(path_.runs.end()[-1]);
      if (first == 'I' || first == 'D')
        excess = (first == 'I' ? 1 : -1) * length_of(path_.runs.pop_back());
    }
    finish(path_.score, excess);
  }

 private:
  [[gnu::always_inline]] void add(char operation, Index length) {
    if (!trace_ || length == 0) return;
    const Run run = make_run(operation, length);
    if (path_.runs.size() && operation_of(path_.runs.end()[-1]) == operation_of(run)) {
      path_.runs.end()[-1] += make_run('=', length);
    } else {
      path_.runs.push_back(run);
    }
  }

  // The middle begins with `excess` inserted letters, or if that is negative with deleted ones.
  void finish(Score middle_score, Index excess) {
    path_.score = middle_score + scoring_.match * (ends_.before + ends_.after);
    if (!trace_) return;
    const bool inserts = excess > 0;
    Index left = ends_.before;
    for (Index gap = std::abs(excess); gap > 0;) {
      const Code* shorter = (inserts ? target_ : query_).codes - ends_.before + left;
      const Code* longer = (inserts ? query_ : target_).codes - ends_.before + left + gap;
      const Index matches = count_matches<true>(shorter, longer, left);
      add('=', matches), left -= matches;
      // The cost of a gap is concave, so if any part of it explains the cell, one letter does.
      const bool splits =
          left > 0 && scoring_.gap_cost(1) + scoring_.gap_cost(gap - 1) == scoring_.gap_cost(gap);
      add(inserts ? 'I' : 'D', splits ? 1 : gap);
      gap -= splits ? 1 : gap;
    }
    add('=', left);
    std::reverse(path_.runs.begin(), path_.runs.end());
    path_.target_start = path_.query_start = 0;
    path_.target_end = ends_.before + target_.length + ends_.after;
    path_.query_end = ends_.before + query_.length + ends_.after;
  }

  const ScaledScoring& scoring_;
  const Letters target_, query_;
  const SharedEnds ends_;
  const bool trace_;
  Path& path_;
};

}  // namespace pairalign
