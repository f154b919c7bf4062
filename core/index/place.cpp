#include "index/place.hpp"

#include <cmath>
#include <map>

#include "dispatch/long_filter.hpp"
#include "index/occurrences.hpp"
#include "index/windows.hpp"

namespace pairalign {
namespace {

// The budget under Options::heuristic, in cells for each letter of the query. In any case a guess
// with more is not filled whole.
constexpr Index kBudget = 2000, kEntriesInBudget = 1 << 19;

// The rest affect only speed. Times are in cells, as the rows of benchmarks/rows/reads.py measure.
constexpr double kCellsPerRound = 2000, kCellsPerLookUp = 250, kCellsPerEntry = 50;
constexpr double kCellsPerWindow = 4000;
constexpr double kProofShare = 0.08;     // The most of a full table's time that seeds may waste.
constexpr double kUnitGain = 6;          // How many times quicker cells are under unit costs.
constexpr Index kMostEntries = 1 << 23;  // In a round. It bounds memory and the wait for Ctrl-C.
constexpr Index kShortestTarget = 1000, kLongestInCache = 1 << 17;
constexpr Index kLettersAtOnce = 1 << 15;  // Enough to fill the lanes often, and stay in the cache.
constexpr std::size_t kWindowsAtOnce = 1 << 14;
constexpr std::size_t kMostTraced = 2;  // More windows of one query are scored first.
constexpr Index kQueriesFetched = 8, kCopiesTried = 48;
constexpr int kShortestSeed = 3;

// How much shorter than usual the seeds of each round are, and their errors, cheapest first.
constexpr std::pair<int, int> kRounds[] = {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {0, 1}, {1, 1},
                                           {2, 1}, {3, 1}, {4, 1}, {4, 0}, {5, 0}, {6, 0}};
// Under the budget they have no errors, and each round may leave so many rows.
constexpr std::pair<int, Index> kHeuristicRounds[] = {{0, kBudget / 8}, {2, kBudget}};

bool is_forced(const Aligner& aligner) {
  return aligner.options.force == Force::kIndex || aligner.options.force == Force::kInexactSeeds ||
         aligner.options.force == Force::kFilter;
}

bool is_heuristic(const Aligner& aligner, const Placing& placing) {
  return aligner.options.heuristic && placing.trace;
}

double time_for(const Aligner& aligner, Index rows, Index columns) {
  const double cells = static_cast<double>(rows) * static_cast<double>(columns);
  return kCellsPerWindow + (aligner.scorings.for_alphabet(4).is_unit() ? cells / kUnitGain : cells);
}

class Placer {
 public:
  Placer(const Aligner& aligner, const std::vector<Query>& queries, const Placing& placing,
         Progress& progress)
      : aligner_(aligner),
        queries_(queries),
        placing_(placing),
        is_heuristic_(is_heuristic(aligner, placing)),
        has_windows_(has_windows(aligner)),
        progress_(progress),
        filler_(aligner, progress) {
    found_.verdicts.resize(queries.size(), Placements::kProven);
    found_.best.reserve(queries.size());
  }

  Placements run() {
    const auto count = static_cast<Index>(queries_.size());
    for (Index first = 0, last = 0; first < count; first = last) {
      guesses_.clear(), penalties_.clear();
      for (Index letters = 0; last < count && letters < kLettersAtOnce; ++last) {
        if (last % kQueriesFetched == 0) fetch_seeds(last, std::min(last + kQueriesFetched, count));
        guess(last);
        letters += queries_[last].strands[0].length + 1;
      }
      fill_guesses();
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
  // Those of one query.
  struct Windows {
    Window *first, *last;
    Window* begin() const { return first; }
    Window* end() const { return last; }
  };
  // One strand of one query, and what the proof has to go by.
  struct Strand {
    const KmerIndex& index;
    const Penalties& penalties;
    Index query;
    int number;
    Letters letters;
    Score lower_bound;
    Windows guesses;
  };
  // A query whose windows are still to be filled.
  struct Pending {
    Windows guesses;
    std::size_t first_window, last_window;
    Score lower_bound;
  };

  const Penalties& penalties_of(const KmerIndex& index) {
    return penalties_
        .try_emplace(&index, aligner_.scorings.whole(), given_boundary(aligner_.options), index,
                     placing_.alphabet)
        .first->second;
  }

  Index top_in(const KmerIndex& index) const { return std::min(placing_.top, index.records()); }

  // A short query has too few seeds to keep the memory busy, so the cache is asked for several's.
  void fetch_seeds(Index first, Index last) {
    const KmerIndex& index = *queries_[first].index;
    const int k = index.usual_k();
    if (index.length() < kLongestInCache) return;
    kmers_.clear();
    for (const Query* query = &queries_[first]; query != queries_.data() + last; ++query) {
      if (query->index != &index || query->strands[0].length >= kLongQuery) continue;
      for (int strand = 0; strand < placing_.strands; ++strand) {
        index.each_seed(query->strands[strand], k, k, [&](Index, KmerIndex::Kmer kmer) {
          index.prefetch(kmer, k);
          kmers_.push_back(kmer);
        });
      }
    }
    for (const KmerIndex::Kmer kmer : kmers_) fetch_early(index.bucket(kmer, k));
  }

  struct Candidate {
    int strand;
    Chain chain;
  };

  // The best few chains of each strand, best first. A chain of most of the first strand will do.
  void find_candidates(const Query& query, Sampling sampling, Index most) {
    candidates_.clear();
    for (int strand = 0; strand < placing_.strands; ++strand) {
      const Letters letters = query.strands[strand];
      if (most == 1 && !candidates_.empty() && 4 * candidates_[0].chain.score > 3 * letters.length)
        break;
      chains_.clear();
      chainer_.find(*query.index, {0, query.index->length()}, letters, sampling, most, chains_,
                    progress_);
      const auto before = static_cast<Index>(candidates_.size());
      for (Chain& chain : chains_) candidates_.push_back({strand, std::move(chain)});
      if (before == 0) continue;
      std::stable_sort(candidates_.begin(), candidates_.end(),
                       [](const auto& a, const auto& b) { return a.chain.score > b.chain.score; });
    }
  }

  Window window_for(Index number, const Candidate& candidate) {
    const auto& [index, strands] = queries_[number];
    const auto& [strand, chain] = candidate;
    return {number,
            chain.record,
            strand,
            {index->record(chain.record), strands[strand]},
            window_round(chain, *index, strands[strand].length)};
  }

  // Asks for a window round the best chain in each of the best records.
  void guess(Index number) {
    const Query& query = queries_[number];
    const KmerIndex& index = *query.index;
    const Index columns = query.strands[0].length, top = top_in(index);
    const Index occurrences = top > 1 ? 2 * top + 10 : 0,
                most = top > 1 ? KmerIndex::kMostLetters : 1;
    // A few rare seeds find most queries. Where chance could do nearly as well, all are tried.
    const int k = index.usual_k(),
              stride = k * static_cast<int>(std::min<Index>(1 + columns / 8192, 4));
    find_candidates(query, {k + 2, stride, occurrences}, most);
    if (candidates_.empty() ||
        2 * candidates_[0].chain.score < 3 * significant_score(index, columns))
      find_candidates(query, {k, 1, occurrences}, most);
    const auto first = static_cast<Index>(guesses_.size());
    for (const Candidate& candidate : candidates_) {
      const auto is_same = [&](const Window& own) { return own.record == candidate.chain.record; };
      if (static_cast<Index>(guesses_.size()) - first == top) break;
      if (std::none_of(guesses_.begin() + first, guesses_.end(), is_same))
        guesses_.push_back(window_for(number, candidate));
    }
    // Too few guesses give no lower bound.
    if (!is_heuristic_ && static_cast<Index>(guesses_.size()) - first < top)
      guesses_.erase(guesses_.begin() + first, guesses_.end());
  }

  // The window that would be proven if the chain told the penalty. Most of a record is all of it.
  Stretch window_round(const Chain& chain, const KmerIndex& index, Index columns) {
    const Index rows = index.record(chain.record).length;
    Index lowest = rows, highest = -columns, unmatched = columns;
    for (const auto [i, j, length] : chain.matches)
      lowest = std::min(lowest, i - j), highest = std::max(highest, i - j), unmatched -= length;
    const Penalties& penalties = penalties_of(index);
    const Index edits = static_cast<Index>(chain.matches.size()) + 2 * unmatched / index.usual_k();
    const Index slack = std::min(penalties.most_drift(edits * penalties.usual_edit()), columns);
    const Stretch window{std::max<Index>(lowest - slack, 0),
                         std::min(highest + columns + slack, rows)};
    return has_windows_ && 2 * window.length() < rows ? window : Stretch{0, rows};
  }

  void fill_guesses() {
    chosen_.clear();
    for (Window& guess : guesses_) {
      if (guess.letters.length() <= kBudget) {
        chosen_.push_back(&guess);
        continue;
      }
      const double most_cells =
          is_heuristic_ ? static_cast<double>(kBudget * guess.job.query.length) : HUGE_VAL;
      filler_.follow_chain(guess, *queries_[guess.query].index, placing_.alphabet, most_cells,
                           placing_.trace);
    }
    filler_.fill(chosen_, placing_.trace);
  }

  // The least score that matters. Under a budget, records that have no chain do not.
  Score lower_bound_from(Windows guesses) const {
    Score lowest = -kRejected;
    for (const Window& guess : guesses) lowest = std::min(lowest, guess.path.score);
    return std::max(guesses.first == guesses.last ? kRejected : lowest, aligner_.options.min_score);
  }

  // A short query whose guess is too poor for the usual seeds may be from another copy of a repeat.
  // So before dearer rounds, the best few of all its chains are scored.
  Score second_guess(Index number, Windows guesses) {
    const Query& query = queries_[number];
    if (is_heuristic_ || guesses.last - guesses.first != 1 || top_in(*query.index) > 1 ||
        query.index->length() < kLongestInCache || guesses.first->letters.length() > kBudget)
      return kRejected;
    const Penalties& penalties = penalties_of(*query.index);
    const Letters letters = guesses.first->job.query;
    const int k = query.index->usual_k();
    if (penalties.perfect(letters) - guesses.first->path.score <
        letters.length / k * penalties.charge(k, 1))
      return kRejected;
    find_candidates(query, {0, 1, kCopiesTried}, kCopiesTried);
    std::vector<Window> windows;
    for (const Candidate& candidate : candidates_) {
      if (2 * candidate.chain.score > candidates_[0].chain.score)
        windows.push_back(window_for(number, candidate));
    }
    chosen_.clear();
    for (Window& window : windows) chosen_.push_back(&window);
    filler_.fill(chosen_, false);
    Score best = kRejected;
    for (const Window& window : windows) best = std::max(best, window.path.score);
    return best;
  }

  // Asks for the windows that could hold an alignment that matters, and are not filled yet.
  void prove(Index number, Windows guesses) {
    const Query& query = queries_[number];
    const KmerIndex& index = *query.index;
    const Score lower_bound = std::max(lower_bound_from(guesses), second_guess(number, guesses));
    const std::size_t first = windows_.size();
    // The caller has a lower bound for each record, and quicker kernels for many short ones.
    const bool may_leave = placing_.has_grid && !is_heuristic_ &&
                           ((lower_bound == kRejected && index.records() > 1) ||
                            (query.strands[0].length < kLongQuery &&
                             index.length() <= kLongestInLanes * index.records()));
    bool is_confined = true;
    for (int strand = 0; strand < placing_.strands; ++strand) {
      const Strand own{
          index, penalties_of(index), number, strand, query.strands[strand], lower_bound, guesses};
      if (is_long_and_noisy(own)) {
        is_confined &= filter(own);
        continue;
      }
      if (confine(own)) continue;
      is_confined = false;
      if (is_heuristic_ || may_leave) break;
      add_windows(own, {{0, index.length()}});
    }
    without_tables_ += is_confined || is_heuristic_;
    // One that a search leaves is counted when it meets each record.
    whole_tables_ += !is_confined && !is_heuristic_ && !(may_leave && placing_.trace);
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

  // Calls visit(record, letters) for what these stretches of the index leave to be filled.
  template <class Visit>
  void each_window(const Strand& strand, const std::vector<Stretch>& stretches, Visit visit) const {
    const KmerIndex& index = strand.index;
    Index previous = -1;
    for (const Stretch stretch : stretches) {
      const bool is_all = stretch.length() == index.length();  // Empty records too.
      const Index last = is_all ? index.records() - 1 : index.record_at(stretch.to - 1);
      for (Index record = is_all ? 0 : index.record_at(stretch.from); record <= last; ++record) {
        const auto [from, to] = index.place_of(record);
        Stretch letters{std::max(stretch.from, from) - from, std::min(stretch.to, to) - from};
        if (!has_windows_) letters = {0, to - from};
        const auto is_filled = [&](const Window& guess) {
          return guess.is_optimal && guess.record == record && guess.strand == strand.number &&
                 guess.letters.holds(letters);
        };
        if ((has_windows_ || record != previous) &&
            std::none_of(strand.guesses.begin(), strand.guesses.end(), is_filled))
          visit(record, letters);
        previous = record;
      }
    }
  }

  void add_windows(const Strand& strand, const std::vector<Stretch>& stretches) {
    each_window(strand, stretches, [&](Index record, Stretch letters) {
      windows_.push_back({strand.query,
                          record,
                          strand.number,
                          {strand.index.record(record), strand.letters},
                          letters,
                          strand.lower_bound});
    });
  }

  // Anchors settle the guess of a long query that has few errors, and then a few seeds will do.
  bool is_long_and_noisy(const Strand& strand) const {
    const auto is_settled = [](const Window& guess) {
      return guess.is_optimal && (guess.letters.length() > kBudget || guess.is_whole());
    };
    if (is_forced(aligner_)) return !is_heuristic_ && aligner_.options.force == Force::kFilter;
    return !is_heuristic_ && strand.letters.length >= kShortestFiltered &&
           std::none_of(strand.guesses.begin(), strand.guesses.end(), is_settled);
  }

  // Adds the windows of such a query, and tells whether any letters or cells were ruled out.
  bool filter(const Strand& strand) {
    const KmerIndex& index = strand.index;
    Guide guide;
    for (const Window& guess : strand.guesses) {
      if (!guide.path && guess.strand == strand.number && guess.path.runs.size())
        guide = {&guess.path, guess.record};
    }
    const Filtered found = filter_long(aligner_, index, strand.letters, placing_.alphabet,
                                       strand.lower_bound, guide, placing_.top == 1, progress_);
    // It read the sequences forwards. And with no lower bound to speak of, a window needs a guide.
    const bool serves = (has_windows_ || index.records() == 1) && !aligner_.options.backwards &&
                        (found.seeds || found.lower_bound == strand.lower_bound);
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
        if (found.rows() < index.length() || found.seeds)
          window->pruning = found.pruning(found.windows[k], from);
      }
    }
    return found.seeds || found.rows() < index.length();
  }

  // Adds the strand's windows, unless seeds cannot narrow them enough.
  bool confine(const Strand& strand) {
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
    if (!(is_heuristic_ ? confine_in_budget(strand, penalty) : confine_in_time(strand, penalty)))
      return false;
    add_windows(strand, best_stretches_);
    return true;
  }

  // The most that the seeds of a round could be charged, beyond the penalty.
  static Score margin(const Strand& strand, Seeding seeding, Score penalty) {
    if (seeding.k < kShortestSeed + seeding.errors ||
        (seeding.errors && strand.penalties.has_ambiguous()))
      return 0;
    const Index seeds = std::min(strand.letters.length / seeding.k, seeding.most);
    return seeds * strand.penalties.charge(seeding.k, seeding.errors) - penalty;
  }

  bool confine_in_budget(const Strand& strand, Score penalty) {
    for (const auto& [shorter, most_rows] : kHeuristicRounds) {
      const Seeding seeding{strand.index.usual_k() - shorter};
      if (margin(strand, seeding, penalty) <= 0) continue;
      const Letters query = strand.letters;
      if (occurrences_.look_up(strand.index, strand.penalties, query, seeding) > kEntriesInBudget ||
          !occurrences_.confine(penalty, filled(strand), best_stretches_))
        continue;
      Index rows = 0;
      each_window(strand, best_stretches_, [&](Index, Stretch own) { rows += own.length(); });
      if (rows <= most_rows) return true;
    }
    return false;
  }

  // Where in the index the strand's first guess has found the best alignment.
  static Stretch filled(const Strand& strand) {
    for (const Window& guess : strand.guesses) {
      const Index start = strand.index.place_of(guess.record).from;
      if (guess.is_optimal && guess.strand == strand.number)
        return {start + guess.letters.from, start + guess.letters.to};
    }
    return {};
  }

  // The time of a round, and of the windows that chance would leave.
  struct Forecast {
    double look_ups, round, windows;
  };
  Forecast forecast(const Strand& strand, Seeding seeding, Score penalty) const {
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
    const double near =
        found * static_cast<double>(drift + 1) / static_cast<double>(index.length());
    const double share = more <= near ? 1 : std::exp(more * (1 + std::log(near / more)) - near);
    return {look_ups, round, found * share * time_for(aligner_, columns + drift, columns)};
  }

  // Tries whichever round looks quickest, for as long as that is quicker than the windows so far.
  bool confine_in_time(const Strand& strand, Score penalty) {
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
    for (int next = forced || 4 * few * usual > 3 * query.length ? 0 : -1;
         !forced || !is_confined;) {
      std::optional<Forecast> chosen;
      double quickest = best;
      for (int round = next; round < static_cast<int>(std::size(kRounds)); ++round) {
        const Seeding seeding = seeding_of(round);
        if (seeding.k < kShortestSeed || (force == Force::kInexactSeeds && !seeding.errors))
          continue;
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
      if (!occurrences_.confine(penalty, filled(strand), stretches_)) continue;
      double left = 0;
      each_window(strand, stretches_, [&](Index, Stretch own) {
        left += time_for(aligner_, own.length(), query.length);
      });
      // Windows that better seeds hardly thin out are true repeats.
      const bool are_repeats = is_confined && 2 * left > best && left < spare;
      if (left < best) best = left, is_confined = true, best_stretches_.swap(stretches_);
      if (are_repeats || left == 0) break;
    }
    return is_confined;
  }

  // Whether `a` goes before `b` of the same record. The tie rule takes the earliest end.
  bool is_better(const Window& a, const Window& b, bool are_traced) const {
    const auto rank = [&](const Window& window) {
      const Path& path = window.path;
      const bool back = aligner_.options.backwards;
      return std::tuple(path.score, -window.strand,
                        !are_traced ? (back ? window.letters.from : -window.letters.from)
                        : back      ? path.target_start
                                    : -path.target_end,
                        !are_traced ? 0
                        : back      ? path.query_start
                                    : -path.query_end);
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
      // A guess that ends as a window's alignment does may have lacked the room for its start.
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
  std::map<const KmerIndex*, Penalties> penalties_;
  std::vector<Window> guesses_, windows_;
  std::vector<Pending> pending_;
  Placements found_;
  Index without_tables_ = 0, whole_tables_ = 0;
  // Scratch space.
  Chainer chainer_;
  Occurrences occurrences_;
  std::vector<KmerIndex::Kmer> kmers_;
  std::vector<Chain> chains_;
  std::vector<Candidate> candidates_;
  std::vector<Stretch> stretches_, best_stretches_;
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
  if (is_heuristic(aligner, placing) && rows > kBudget) return HUGE_VAL;
  if (is_heuristic(aligner, placing)) return 0;
  if (is_forced(aligner)) return HUGE_VAL;
  if (rows < kShortestTarget) return 0;
  const double table = time_for(aligner, rows, columns);
  // Between sequences of like length, an index can only dismiss a strand.
  if (rows < 3 * columns || !has_windows(aligner))
    return placing.strands > 1 && columns >= kShortestTarget ? table : 0;
  const double round = kCellsPerRound + 50 * static_cast<double>(columns);
  return kProofShare * table > round ? placing.strands * table : 0;
}

Placements place(const Aligner& aligner, const std::vector<Query>& queries, const Placing& placing,
                 Progress& progress) {
  aligner.scorings.check(placing.alphabet);
  return Placer(aligner, queries, placing, progress).run();
}

}  // namespace pairalign
