#include "index/place.hpp"

#include <limits>
#include "dispatch/cycles.hpp"

#include "index/hits.hpp"
#include "index/windows.hpp"

namespace pairalign {
namespace {

// The most of a full table's time that pieces and weak guesses may waste.
constexpr double kProofShare = 0.08;
// Measured on reads of 150 letters, in targets of 30,000 to 5 million.
constexpr double kCyclesPerRound = 300, kCyclesPerLetter = 8, kCyclesPerEntry = 25;
// How many times quicker than plain lanes a grid's own kernels are.
constexpr double kLocalGridGain = 2.5, kUnitGridGain = 9;
constexpr double kUnlimited = std::numeric_limits<double>::infinity();
// For one round of one job, which bounds its memory and the wait for Ctrl-C.
constexpr double kMostEntries = 1 << 23;
constexpr int kShortestPiece = 3;
constexpr Index kShortestTarget = 1000;
// Enough to fill the lanes many times, and few enough to stay in the cache.
constexpr Index kJobsAtOnce = 1024;

bool is_forced(const Aligner& aligner) { return aligner.options.force == Force::kIndex; }

double cycles_for_round(Index columns, Index entries) {
  return kCyclesPerRound + kCyclesPerLetter * static_cast<double>(columns) +
         kCyclesPerEntry * static_cast<double>(entries);
}

// A table's time, alone or as its share of a group in lanes.
double cycles_for_table(const Aligner& aligner, Index rows, Index columns, bool is_grid) {
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(4);
  const double alone = cycles_alone(aligner, scoring, rows, columns, false);
  if (rows > kLongestInLanes) return alone;
  double share = 2. / aligner.level.vector_bytes;
  if (is_grid && aligner.options.boundary.is_local()) {
    share /= kLocalGridGain;
  } else if (is_grid && scoring.is_unit() && rows <= kLongestInMyersLanes) {
    share /= kUnitGridGain;
  }
  return std::min(alone, share * Cycles(aligner, scoring, false)(Kernel::kLanes, {rows, columns}));
}

struct Target {
  double cycles = 0;
  const KmerIndex* index = nullptr;
  std::optional<LossBound> bound;
};

// The state of one job's proof.
struct Proof {
  Index job;
  const Target* target;
  bool is_open, has_hits;
  Score perfect, tried_floor;
  double spare_cycles, window_cycles;
  Stretch guess, next_guess;
  Path guessed;  // In next_guess.
  Cluster cluster;
  Hits hits;
  std::vector<Stretch> windows;  // The best that are proven so far.
};

class Placer {
 public:
  Placer(const Aligner& aligner, const std::vector<Job>& jobs, std::vector<const Target*> targets,
         Rivals rivals, bool trace, Progress& progress)
      : aligner_(aligner),
        jobs_(jobs),
        targets_(std::move(targets)),
        rivals_(rivals),
        per_query_(rivals.strands * rivals.targets),
        progress_(progress),
        filler_(aligner, trace, progress),
        paths_(jobs.size()),
        floors_(jobs.size(), aligner.options.min_score) {}

  std::vector<Path> run() {
    const auto count = static_cast<Index>(jobs_.size());
    for (Index k = 0; k < count; ++k) {
      if (!targets_[k]) filler_.add(jobs_[k], whole(k), floors_[k], paths_[k]);
    }
    filler_.run();
    const Index step = std::max<Index>(kJobsAtOnce / per_query_, 1) * per_query_;
    for (Index first = 0; first < count; first += step)
      settle(first, std::min(first + step, count));
    for (Index k = 0; k < count; ++k) {
      if (paths_[k].score < floors_[k]) paths_[k] = {};
    }
    for (const Index k : unplaced_) paths_[k].score = kUnplaced;
    return std::move(paths_);
  }

 private:
  using Proofs = std::vector<Proof*>;

  Stretch whole(Index job) const { return {0, jobs_[job].target.length}; }
  bool is_whole(const Proof* proof) const {
    return !proof->windows.empty() && proof->windows[0].holds(whole(proof->job));
  }
  Index query_of(const Proof* proof) const { return proof->job / per_query_; }

  void settle(Index first, Index last) {
    proofs_.resize(std::max<std::size_t>(proofs_.size(), last - first));
    Proofs all;
    for (Index k = first; k < last; ++k) {
      if (targets_[k]) all.push_back(begin_proof(proofs_[k - first], k));
      if (k % per_query_ == 0) raise_floors(k / per_query_);
    }
    Proofs open = all;
    for (round_ = 0; !open.empty(); ++round_) {
      each_query(open, [&](auto from, auto to) { look_up_and_guess(from, to); });
      fill(open);
      for (Proof* proof : open) {
        if (proof->is_open) prove(*proof);
      }
      fill(open);
      open.erase(std::remove_if(open.begin(), open.end(), [](Proof* p) { return !p->is_open; }),
                 open.end());
    }
    Index proven = 0, unproven = 0;
    each_query(all, [&](auto from, auto to) {
      ++(std::any_of(from, to, [&](const Proof* proof) { return is_whole(proof); }) ? unproven
                                                                                    : proven);
    });
    progress_.add_cells(kProvenQueries, proven);
    progress_.add_cells(kUnprovenQueries, unproven);
  }

  template <class Visit>
  void each_query(Proofs& proofs, Visit visit) {
    for (auto from = proofs.begin(), to = from; from != proofs.end(); from = to) {
      const Index end = (query_of(*from) + 1) * per_query_;
      while (to != proofs.end() && (*to)->job < end) ++to;
      visit(from, to);
    }
  }

  Proof* begin_proof(Proof& proof, Index job) {
    proof.job = job, proof.target = targets_[job];
    proof.is_open = true;
    proof.perfect = proof.target->bound->perfect(jobs_[job].query);
    proof.guess = proof.next_guess = {};
    proof.windows.assign(1, whole(job));
    const double table = cycles_for(proof, whole(job));
    // Each window has a traceback of its own. A test wants any proof, however dear.
    proof.window_cycles = is_forced(aligner_) ? kUnlimited : table / 2;
    proof.spare_cycles = is_forced(aligner_) ? kUnlimited : kProofShare * table;
    return &proof;
  }

  double cycles_for(const Proof& proof, Stretch window) const {
    return cycles_for_table(aligner_, window.length(), jobs_[proof.job].query.length,
                            rivals_.is_grid && window.holds(whole(proof.job)));
  }

  int piece_length(const Proof& proof) const { return proof.target->index->usual_k() - round_; }

  bool look_up(Proof& proof, double cycles) {
    const int length = piece_length(proof);
    const Letters query = jobs_[proof.job].query;
    if (length < kShortestPiece || proof.target->bound->price(length) <= 0) return false;
    if (round_ > 0) progress_.poll();
    const double entries =
        std::min((cycles - cycles_for_round(query.length, 0)) / kCyclesPerEntry, kMostEntries);
    return proof.has_hits = proof.hits.find(*proof.target->index, query, length, entries, scratch_);
  }

  // For the open jobs of one query.
  void look_up_and_guess(Proofs::iterator from, Proofs::iterator to) {
    candidates_.clear();
    for (; from != to; ++from) {
      Proof& proof = **from;
      const Index columns = jobs_[proof.job].query.length;
      if (!look_up(proof, proof.spare_cycles)) {
        close(proof);
        continue;
      }
      proof.spare_cycles -= cycles_for_round(columns, proof.hits.entries_read());
      proof.tried_floor = kRejected;
      prove(proof);
      if (proof.is_open) {
        proof.cluster = proof.hits.best_cluster(kClusterSlack + columns / kClusterShare, scratch_);
        // Only a pair's better strand is tried.
        if (candidates_.empty() ||
            candidates_.back()->job / rivals_.strands != proof.job / rivals_.strands) {
          candidates_.push_back(&proof);
        } else if (has_more_pieces(&proof, candidates_.back())) {
          candidates_.back() = &proof;
        }
      }
      release_if_many(proof);
    }
    const auto tried = candidates_.begin() + std::min<Index>(rivals_.top, candidates_.size());
    std::partial_sort(candidates_.begin(), tried, candidates_.end(), has_more_pieces);
    std::for_each(candidates_.begin(), tried, [&](Proof* proof) { guess(*proof); });
  }

  static bool has_more_pieces(const Proof* a, const Proof* b) {
    return a->cluster.pieces > b->cluster.pieces;
  }

  static void release_if_many(Proof& proof) {
    if (!proof.hits.are_many()) return;
    proof.hits.release();
    proof.has_hits = false;
  }

  // Asks for the window that would be proven if the cluster's spoiled pieces told the whole loss.
  void guess(Proof& proof) {
    const Cluster& cluster = proof.cluster;
    const Index columns = jobs_[proof.job].query.length, rows = whole(proof.job).to;
    const auto widened = [&](Index slack) {
      return Stretch{std::max<Index>(cluster.lowest - slack, 0),
                     std::min(cluster.highest + columns + slack, rows)};
    };
    if (cluster.pieces == 0 || widened(0).length() <= 0 || proof.guess.holds(widened(0))) return;
    const LossBound& bound = *proof.target->bound;
    const Index spoiled = proof.hits.pieces() - cluster.pieces;
    // Some pieces have two edits, and some edits fall outside the pieces.
    const Index edits = spoiled + spoiled / 3 + 2;
    const Stretch window = widened(std::min(bound.most_drift(edits * bound.usual_edit()), columns));
    const bool is_long = round_ == 0 && cluster.pieces >= kManyPieces;
    if ((is_long ? kLongSureShare : kSureShare) * cluster.pieces < proof.hits.pieces()) {
      const double cycles = cycles_for(proof, window);
      if (cycles > proof.spare_cycles) return;
      proof.spare_cycles -= cycles;
    }
    proof.next_guess = window;
    proof.guessed = {};
    filler_.add(jobs_[proof.job], window, floors_[proof.job], proof.guessed);
  }

  // Narrows the job's windows by its floor, and closes it if another round could not pay.
  void prove(Proof& proof) {
    const Score floor = floors_[proof.job];
    if (floor <= proof.tried_floor) return;
    proof.tried_floor = floor;
    if (floor > proof.perfect) {
      proof.windows.clear();
      return close(proof);
    }
    const LossBound& bound = *proof.target->bound;
    const Score loss = proof.perfect - floor;
    if (bound.most_spoiled(loss, piece_length(proof)) >= proof.hits.pieces()) return;
    if (!proof.has_hits) look_up(proof, kUnlimited);
    proof.hits.confine(bound, loss, windows_, scratch_);
    release_if_many(proof);
    double cycles = 0;
    for (const Stretch window : windows_) cycles += cycles_for(proof, window);
    // Windows that shorter pieces hardly thin out are true repeats.
    const bool are_repeats = 2 * cycles > proof.window_cycles && cycles < proof.spare_cycles;
    if (cycles < proof.window_cycles) proof.windows.swap(windows_), proof.window_cycles = cycles;
    const Index columns = jobs_[proof.job].query.length;
    const double next_round = cycles_for_round(columns, 4 * proof.hits.entries_read());
    if (are_repeats || is_forced(aligner_) || is_within_guess(proof) ||
        cycles < next_round + cycles_for(proof, {0, 3 * columns}))
      close(proof);
  }

  static bool is_within_guess(const Proof& proof) {
    return proof.windows.empty() ||
           proof.guess.holds({proof.windows.front().from, proof.windows.back().to});
  }

  void close(Proof& proof) {
    proof.is_open = false;
    if (is_within_guess(proof)) return;
    if (rivals_.is_grid && is_whole(&proof) && jobs_[proof.job].query.length < kLongQuery)
      return unplaced_.push_back(proof.job);
    paths_[proof.job] = {};
    for (const Stretch window : proof.windows)
      filler_.add(jobs_[proof.job], window, floors_[proof.job], paths_[proof.job]);
  }

  // Fills the windows that were asked for, and learns from them.
  void fill(Proofs& proofs) {
    filler_.run();
    each_query(proofs, [&](auto from, auto to) {
      const Index query = query_of(*from);
      for (; from != to; ++from) {
        Proof& proof = **from;
        Path& path = paths_[proof.job];
        // A guess under the floor may not be its window's best, but then neither matters.
        if (proof.next_guess.length() > 0 && proof.guessed.score >= path.score)
          path = std::move(proof.guessed), proof.guess = proof.next_guess;
        proof.next_guess = {};
      }
      raise_floors(query);
    });
  }

  void raise_floors(Index query) {
    const Index first = query * per_query_, last = first + per_query_;
    scores_.clear();
    for (Index pair = first; pair < last; pair += rivals_.strands) {
      Score best = kRejected;
      for (Index k = pair; k < pair + rivals_.strands; ++k) best = std::max(best, paths_[k].score);
      for (Index k = pair; k < pair + rivals_.strands; ++k) floors_[k] = std::max(floors_[k], best);
      if (rivals_.top < rivals_.targets) scores_.push_back(best);
    }
    if (scores_.empty()) return;
    const auto last_kept = scores_.end() - rivals_.top;
    std::nth_element(scores_.begin(), last_kept, scores_.end());
    for (Index k = first; k < last; ++k) floors_[k] = std::max(floors_[k], *last_kept);
  }

  // A guess takes hits as one cluster if they are within a few diagonals, plus one for so many
  // letters of the query. It is no waste if it has hits from one piece in kSureShare.
  static constexpr Index kClusterSlack = 4, kClusterShare = 16, kSureShare = 3;
  // Many of the longest pieces are no chance either, and their floor narrows even a whole table.
  static constexpr Index kManyPieces = 30, kLongSureShare = 10;

  const Aligner& aligner_;
  const std::vector<Job>& jobs_;
  const std::vector<const Target*> targets_;  // Null for a job with no index.
  const Rivals rivals_;
  const Index per_query_;
  Progress& progress_;
  WindowFiller filler_;
  std::vector<Path> paths_;
  std::vector<Score> floors_;
  std::vector<Index> unplaced_;
  std::vector<Proof> proofs_;
  int round_ = 0;
  // Scratch space.
  Hits::Scratch scratch_;
  Proofs candidates_;
  std::vector<Stretch> windows_;
  std::vector<Score> scores_;
};

}  // namespace

// The target's ends must be free, and long gaps dear.
bool has_windows(const Aligner& aligner) {
  const ScaledScoring& scoring = aligner.scorings.whole();
  const Boundary& boundary = aligner.options.boundary;
  return (is_forced(aligner) || aligner.options.force == Force::kAuto) &&
         LossBound::covers(scoring, boundary) && scoring.gaps[0].extend > 0 &&
         (boundary.is_local() ||
          (boundary.free_ends.target_start && boundary.free_ends.target_end));
}

double cycles_to_save(const Aligner& aligner, Index rows, Index columns, bool is_grid) {
  if (!rows || !columns) return 0;
  if (is_forced(aligner)) return kUnlimited;
  if (rows < std::max(3 * columns, kShortestTarget)) return 0;
  const double table = cycles_for_table(aligner, rows, columns, is_grid);
  return kProofShare * table > 2 * cycles_for_round(columns, columns / 4) ? table : 0;
}

std::optional<std::vector<Path>> place(const Aligner& aligner, Indexes& indexes,
                                       const std::vector<Job>& jobs, Rivals rivals, int alphabet,
                                       bool trace, Progress& progress) {
  aligner.scorings.check(alphabet);
  std::map<std::pair<const Code*, Index>, Target> known;
  std::vector<const Target*> targets(jobs.size());
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    const auto [target, query] = jobs[k];
    if (const double cycles = cycles_to_save(aligner, target.length, query.length, rivals.is_grid);
        cycles > 0) {
      Target& entry = known[{target.codes, target.length}];
      entry.cycles += cycles;
      targets[k] = &entry;
    }
  }
  for (auto& [letters, target] : known) {
    target.index = indexes.ask({{letters.first, letters.second}}, 4 * target.cycles, progress);
    if (target.index && !target.index->is_dna()) target.index = nullptr;
    if (!target.index) continue;
    target.bound.emplace(aligner.scorings.whole(), aligner.options.boundary, *target.index,
                         alphabet);
  }
  double cells[2] = {};
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    if (targets[k] && !targets[k]->index) targets[k] = nullptr;
    cells[targets[k] != nullptr] +=
        static_cast<double>(jobs[k].target.length * jobs[k].query.length);
  }
  if (cells[1] <= (is_forced(aligner) ? 0 : cells[0])) return std::nullopt;
  return Placer(aligner, jobs, std::move(targets), rivals, trace, progress).run();
}

}  // namespace pairalign
