#include "placing/place.hpp"

#include <cmath>
#include <tuple>

#include "placing/confine.hpp"
#include "placing/long_filter.hpp"

namespace pairalign {
namespace {

constexpr Index kRowsInLanes = 8000;
constexpr Index kLettersAtOnce = 1 << 15;  // Enough to fill the lanes often, and stay in the cache.
constexpr std::size_t kWindowsAtOnce = 1 << 14;
constexpr std::size_t kMostTraced = 2;  // More windows of one query are scored first.
class Placer {
 public:
  Placer(const Aligner& aligner, const std::vector<Query>& queries, const Placing& placing,
         Progress& progress)
      : aligner_(aligner),
        queries_(queries),
        placing_(placing),
        is_heuristic_(placing.is_heuristic(aligner)),
        has_windows_(has_windows(aligner)),
        progress_(progress),
        filler_(aligner, progress),
        guesser_(aligner, queries, placing, filler_, progress),
        confiner_(aligner, is_heuristic_, progress) {
    found_.verdicts.resize(queries.size(), Placements::kProven);
    found_.best.reserve(queries.size());
  }

  Placements run() {
    const auto count = static_cast<Index>(queries_.size());
    for (Index first = 0, last = 0; first < count; first = last) {
      for (Index letters = 0; last < count && letters < kLettersAtOnce; ++last)
        letters += queries_[last].strands[0].length + 1;
      guesser_.guess(first, last, guesses_);
      Window* next = guesses_.data();
      for (Index query = first; query < last; ++query) {
        Window* const own = next;
        while (next != guesses_.data() + guesses_.size() && next->query == query) ++next;
        prove(query, {own, next});
        if (query + 1 == last || windows_.size() > kWindowsAtOnce) finish();
      }
    }
    progress_.add_cells(kProvenQueries, without_tables_);
    progress_.add_cells(kUnprovenQueries, whole_tables_);
    return std::move(found_);
  }

 private:
  // A query whose windows are still to be filled.
  struct Pending {
    Windows guesses;
    std::size_t first_window, last_window;
    Score lower_bound;
  };

  // The least score that matters. Under a budget, records that have no chain do not.
  Score lower_bound_from(Windows guesses) const {
    Score lowest = -kRejected;
    for (const Window& guess : guesses) lowest = std::min(lowest, guess.path.score);
    return std::max(guesses.first == guesses.last ? kRejected : lowest, aligner_.options.min_score);
  }

  // Asks for the windows that could hold an alignment that matters, and are not filled yet.
  void prove(Index number, Windows guesses) {
    const Query& query = queries_[number];
    const KmerIndex& index = *query.index;
    const Score lower_bound = std::max(lower_bound_from(guesses), guesser_.second_guess(guesses));
    const std::size_t first = windows_.size();
    // A search can find a lower bound for each record, and a grid has quicker kernels.
    const bool may_leave = placing_.has_grid && !is_heuristic_ &&
                           (placing_.trace ? lower_bound == kRejected && index.records() > 1
                                           : query.strands[0].length < kLongQuery &&
                                                 index.length() <= kLongestInLanes);
    bool is_confined = true, is_scanned = false;
    for (int strand = 0; strand < placing_.strands; ++strand) {
      const Strand own{index,
                       guesser_.penalties_of(index),
                       number,
                       strand,
                       query.strands[strand],
                       lower_bound,
                       guesses,
                       has_windows_};
      const bool is_noisy = is_long_and_noisy(own);
      if (!is_noisy && confiner_.confine(own, stretches_)) {
        add_windows(own, stretches_);
      } else if (!is_noisy && (is_heuristic_ || may_leave)) {
        is_confined = false;
        break;
      } else if (!(is_noisy || index.length() >= kLongestInLanes) || !filter(own, is_scanned)) {
        is_confined = false;
        add_all(own);
      }
    }
    without_tables_ += (is_confined && !is_scanned) || is_heuristic_;
    // One that a search leaves is counted when it meets each record.
    whole_tables_ += is_confined ? is_scanned : !is_heuristic_ && !(may_leave && placing_.trace);
    if (!is_confined && (is_heuristic_ || may_leave)) {
      windows_.erase(windows_.begin() + first, windows_.end());
      found_.verdicts[number] = may_leave ? Placements::kLeft : Placements::kUnproven;
      if (may_leave) return;
    } else {
      for (Window& guess : guesses) {
        if (!guess.is_optimal) guess.path = {};
      }
    }
    pending_.push_back({guesses, first, windows_.size(),
                        is_confined || !is_heuristic_ ? lower_bound : aligner_.options.min_score});
  }

  void add_windows(const Strand& strand, const std::vector<Stretch>& stretches) {
    strand.each_window(stretches, [&](Index record, Stretch letters) {
      windows_.push_back({strand.query,
                          record,
                          strand.number,
                          {strand.index.record(record), strand.letters},
                          letters,
                          strand.lower_bound});
    });
  }

  // A short query's whole table is quickest in lanes, as windows that overlap by the most that an
  // alignment can span. Inserting all of the query is one.
  void add_all(const Strand& strand) {
    const Score inserted = -aligner_.scorings.whole().gap_cost(strand.letters.length);
    const Score penalty =
        strand.penalties.perfect(strand.letters) - std::max(strand.lower_bound, inserted);
    const Index span = strand.letters.length + strand.penalties.most_drift(penalty);
    const std::size_t first = windows_.size();
    add_windows(strand, {{0, strand.index.length()}});
    const Index rows = is_forced(aligner_) ? span + 1 + span / 8 : kRowsInLanes;
    if (!has_windows_ || (4 * span > rows && !is_forced(aligner_))) return;
    for (std::size_t k = first, last = windows_.size(); k < last; ++k) {
      const Index length = windows_[k].letters.to;
      if (length < (is_forced(aligner_) ? 3 * rows : kLongestInLanes)) continue;
      windows_[k].letters.to = rows;
      for (Index from = rows - span + 1; from + span <= length; from += rows - span + 1) {
        const Window& own = windows_[k];
        windows_.push_back({own.query,
                            own.record,
                            own.strand,
                            own.job,
                            {from, std::min(from + rows, length)},
                            own.lower_bound});
      }
    }
  }

  // Anchors settle the guess of a long query that has few errors, and then a few seeds will do.
  bool is_long_and_noisy(const Strand& strand) const {
    const auto is_settled = [&](const Window& guess) {
      const int k = strand.index.usual_k();
      const Score charges = strand.letters.length / k * strand.penalties.charge(k);
      return guess.is_optimal &&
             (guess.letters.length() > kBudget || guess.is_whole() ||
              strand.lower_bound > strand.penalties.perfect(strand.letters) - charges / 2);
    };
    if (is_forced(aligner_)) return !is_heuristic_ && aligner_.options.force == Force::kFilter;
    return !is_heuristic_ && strand.letters.length >= kShortestFiltered &&
           std::none_of(strand.guesses.begin(), strand.guesses.end(), is_settled);
  }

  // Adds the windows that long_filter.hpp leaves, unless it rules out no letter or cell.
  bool filter(const Strand& strand, bool& is_scanned) {
    const KmerIndex& index = strand.index;
    Guide guide;
    for (const Window& guess : strand.guesses) {
      if (!guide.path && guess.strand == strand.number && guess.path.runs.size())
        guide = {&guess.path, guess.record};
    }
    const Filtered found = filter_long(aligner_, index, strand.letters, placing_.alphabet,
                                       strand.lower_bound, guide, placing_.top == 1, progress_);
    if (!found.seeds && found.is_whole(index.length())) return false;
    // A scan of most columns counts as a whole table: `heuristic` would spare it too.
    is_scanned |= 2 * found.scanned > strand.letters.length;
    // It read the sequences forwards. And with no lower bound to speak of, a window needs a guide.
    const bool serves = (has_windows_ || index.records() == 1) && !aligner_.options.backwards &&
                        (found.seeds || found.lower_bound == strand.lower_bound) &&
                        (strand.letters.length >= kShortestFiltered || is_forced(aligner_));
    if (!serves) {
      stretches_.clear();
      for (const Filtered::Window& window : found.windows) stretches_.push_back(window.letters);
      add_windows(strand, stretches_);
    }
    for (std::size_t k = 0; serves && k < found.windows.size(); ++k) {
      const std::size_t first = windows_.size();
      add_windows(strand, {found.windows[k].letters});
      for (auto window = windows_.begin() + first; window != windows_.end(); ++window) {
        const Index from = index.place_of(window->record).from + window->letters.from;
        window->pruning = found.pruning(found.windows[k], from);
      }
    }
    return true;
  }

  // Whether `a` goes before `b` of the same record. The tie rule takes the earliest end. Where the
  // ends are the same or not known, the window that starts earlier has the room for its alignment.
  bool is_better(const Window& a, const Window& b, bool are_traced) const {
    const auto rank = [&](const Window& window) {
      const Path& path = window.path;
      const auto [i, j, room] =
          aligner_.options.backwards
              ? std::tuple(path.target_start, path.query_start, window.letters.to)
              : std::tuple(-path.target_end, -path.query_end, -window.letters.from);
      return std::tuple(path.score, -window.strand, are_traced * i, are_traced * j, room);
    };
    return rank(a) > rank(b);
  }

  // Leaves in `ranked_` the best of each record, of the best records and any that tie with the
  // first.
  void rank(Score lower_bound, bool are_traced) {
    const auto falls_short = [&](const Window* window) {
      return window->path.score == kRejected || window->path.score < lower_bound;
    };
    ranked_.erase(std::remove_if(ranked_.begin(), ranked_.end(), falls_short), ranked_.end());
    if (ranked_.size() < 2) return;
    std::stable_sort(ranked_.begin(), ranked_.end(), [&](const Window* a, const Window* b) {
      return a->record != b->record ? a->record < b->record : is_better(*a, *b, are_traced);
    });
    const auto is_same = [](const Window* a, const Window* b) { return a->record == b->record; };
    ranked_.erase(std::unique(ranked_.begin(), ranked_.end(), is_same), ranked_.end());
    std::stable_sort(ranked_.begin(), ranked_.end(), [](const Window* a, const Window* b) {
      return a->path.score > b->path.score;
    });
    while (static_cast<Index>(ranked_.size()) > placing_.top &&
           ranked_.back()->path.score < ranked_[0]->path.score)
      ranked_.pop_back();
  }

  // Fills the windows that were asked for, and gives each pending query its answer.
  void finish() {
    const auto is_scored_first = [&](const Pending& query) {
      return !placing_.trace || query.last_window - query.first_window > kMostTraced;
    };
    const auto add = [&](const Pending& query, std::vector<Window*>& list) {
      for (std::size_t k = query.first_window; k < query.last_window; ++k)
        list.push_back(&windows_[k]);
    };
    chosen_.clear();
    for (const Pending& query : pending_) {
      if (is_scored_first(query)) add(query, chosen_);
    }
    filler_.fill(chosen_, false);
    chosen_.clear();
    for (const Pending& query : pending_) {
      if (!placing_.trace) break;
      ranked_.clear();
      add(query, ranked_);
      if (is_scored_first(query)) rank(query.lower_bound, false);
      chosen_.insert(chosen_.end(), ranked_.begin(), ranked_.end());
      for (std::size_t k = query.first_window; k < query.last_window; ++k) windows_[k].path = {};
    }
    filler_.fill(chosen_, true);
    for (const Pending& query : pending_) {
      ranked_.clear();
      add(query, ranked_);
      for (Window& guess : query.guesses) ranked_.push_back(&guess);
      rank(query.lower_bound, placing_.trace);
      for (Window* window : ranked_) {
        found_.best.push_back(
            {window->query, window->record, window->strand == 1, std::move(window->path)});
      }
    }
    pending_.clear(), windows_.clear();
  }

  const Aligner& aligner_;
  const std::vector<Query>& queries_;
  const Placing placing_;
  const bool is_heuristic_, has_windows_;
  Progress& progress_;
  WindowFiller filler_;
  Guesser guesser_;
  Confiner confiner_;
  std::vector<Window> guesses_, windows_;
  std::vector<Pending> pending_;
  Placements found_;
  Index without_tables_ = 0, whole_tables_ = 0;
  // Scratch space.
  std::vector<Stretch> stretches_;
  std::vector<Window*> chosen_, ranked_;
};

}  // namespace

bool has_seeds(const Aligner& aligner) {
  const Options& options = aligner.options;
  return (is_forced(aligner) || options.force == Force::kAuto || options.heuristic) &&
         !aligner.scorings.whole().is_text &&
         Penalties::covers(aligner.scorings.whole(), options.boundary);
}

// The target's ends must be free, and long gaps dear.
bool has_windows(const Aligner& aligner) {
  const Overhangs& free = aligner.options.boundary.free_ends;
  return has_seeds(aligner) && aligner.scorings.whole().gaps[0].extend > 0 && free.target_start &&
         free.target_end;
}

double cells_to_save(const Aligner& aligner, const Placing& placing, Index rows, Index columns) {
  if (!rows || !columns) return 0;
  if (placing.is_heuristic(aligner) && rows > kBudget) return HUGE_VAL;
  if (placing.is_heuristic(aligner)) return 0;
  if (is_forced(aligner)) return HUGE_VAL;
  if (rows < kShortestTarget) return 0;
  const double table = time_for(aligner, rows, columns);
  // Between sequences of like length, an index can only dismiss a strand, or tell copies apart. For
  // a score alone, lanes are as quick on pairs twice as long.
  if (rows < 3 * columns || !has_windows(aligner)) {
    const bool may_gain = placing.strands > 1 || (has_windows(aligner) && 2 * rows > 3 * columns);
    return may_gain && columns >= (placing.trace ? 1 : 2) * kShortestTarget ? table : 0;
  }
  return could_pay(table, columns) ? placing.strands * table : 0;
}

Placements place(const Aligner& aligner, const std::vector<Query>& queries, const Placing& placing,
                 Progress& progress) {
  aligner.scorings.check(placing.alphabet);
  return Placer(aligner, queries, placing, progress).run();
}

}  // namespace pairalign
