#include "placing/long_filter.hpp"

#include <cmath>

#include "dispatch/cycles.hpp"
#include "index/chains.hpp"
#include "placing/place.hpp"

namespace pairalign {
namespace {

// These affect only speed. The rows of benchmarks/rows/real_reads.py measure them.
constexpr double kMargin = 1.03;         // Seeds that barely suffice leave a wide band.
constexpr double kScanShare = 0.6;       // Of the time of search lanes, whose rows leave the cache.
constexpr double kBandPerPenalty = 0.8;  // The band's mean width, for each gap letter left unpaid.
constexpr Index kTallestLane = 4096, kRowsFollowed = 96;

double real(Index count) { return static_cast<double>(count); }

// A score that the scan seldom finds by chance. The lower it is, the fewer columns are scanned,
// which matters to a short query. Where errors are cheap, chance has no low limit.
Score high_score(const ScaledScoring& scoring, const KmerIndex& index, Letters query) {
  const bool is_strict = -2 * scoring.worst_pair >= 3 * scoring.best_pair &&
                         scoring.gap_cost(1) >= 3 * scoring.best_pair;
  if (!is_strict || query.length >= kShortestFiltered) return kHighScore;
  const Score match = std::max<Score>(scoring.best_pair, 0);
  return std::min(kHighScore, match * significant_score(index, query.length));
}

class Filter {
 public:
  Filter(const Aligner& aligner, const KmerIndex& index, Letters query, int alphabet,
         Score lower_bound, Guide guide, Progress& progress)
      : level_(aligner.level),
        scoring_(aligner.scorings.for_alphabet(alphabet)),
        boundary_(given_boundary(aligner.options)),
        index_(index),
        query_(query),
        alphabet_(alphabet),
        guide_(guide),
        is_forced_(aligner.options.force != Force::kAuto),
        most_bytes_(aligner.options.max_memory / 4),
        cycles_(aligner, scoring_, false),
        per_cell_(cycles_per_cell(aligner, scoring_) / progress.threads()),
        penalties_(scoring_, boundary_, index, alphabet),
        perfect_(penalties_.perfect(query)),
        drift_(penalties_.most_drift(perfect_ - lower_bound)),
        has_windows_(has_windows(aligner)),
        high_(high_score(scoring_, index, query)),
        can_scan_(has_windows_ && suits_scan(scoring_, alphabet) &&
                  (boundary_.is_local() || lower_bound >= high_)),
        progress_(progress),
        found_{{}, nullptr, lower_bound} {}

  Filtered run(bool only_best) {
    const std::optional<Charges> charges = choose_seeds(
        index_, scoring_, boundary_, query_, alphabet_,
        [&](const Charges& tried) { return total_cycles(tried); }, total_cycles({}), is_forced_);
    Index scanned = 0;
    if (charges) {
      scanned = use_seeds(*charges);
    } else if (is_worth_scanning(columns_left({}))) {
      const auto gains_from = [&](Index column) {
        return penalties_.perfect({query_.codes + column, query_.length - column});
      };
      scanned = first_column(gains_from, 1);
    } else {
      add_window({0, index_.length() + 1}, index_.length());
    }
    if (scanned > 0) scan(scanned, only_best);
    join_windows();
    found_.scanned = scanned;
    const auto is_small = [&](const Filtered::Window& window) {
      return 8 * window.letters.length() < 7 * index_.length();
    };
    found_.has_copies = !is_forced_ && !scanned && found_.windows.size() > 1 &&
                        std::all_of(found_.windows.begin(), found_.windows.end(), is_small);
    return std::move(found_);
  }

 private:
  // Estimates. First, how far an alignment by chance could pass the lower bound for all that these
  // seeds tell; and so how many of the first columns it might reach it from.
  double slack(const Charges& charges, double margin) const {
    const double luck = real(charges.luck + charges.forgiven);
    return std::max(margin * real(perfect_ - found_.lower_bound) + luck / kParts -
                        charges.rate * real(query_.length),
                    0.);
  }
  Index columns_left(const Charges& charges) const {
    const double left = slack(charges, can_scan_ ? 1 : kMargin);
    if (left == 0) return 0;
    const double columns = real(query_.length);
    const double per_column = std::max(real(perfect_) / columns - charges.rate, 1e-9);
    return static_cast<Index>(std::min((left + real(high_)) / per_column, columns));
  }

  // The scan may come to need fewer.
  static Index unseeded(Index columns_left) { return columns_left - columns_left / 8; }

  double cycles_to_scan(Index columns) const {
    const Index rows = index_.length() / level_.vector_bytes + kRowsFollowed;
    return kScanShare * cycles_(Kernel::kSearchLanes, {rows, columns});
  }
  // Tiles would fill those columns of every row. They still do so round a guide.
  bool is_worth_scanning(Index columns) const {
    const Index spared = index_.length() - (guide_.path ? columns + query_.length : 0);
    return can_scan_ &&
           (is_forced_ || cycles_to_scan(columns) < per_cell_ * real(spared * columns));
  }

  double total_cycles(const Charges& charges) const {
    if (charges.k && Seeds::bytes_for(query_.length, charges.k) > most_bytes_) return HUGE_VAL;
    const double extend = real(std::max<Score>(scoring_.gaps[0].extend, 1));
    double width =
        std::min(kBandPerPenalty * slack(charges, kMargin) / extend, real(query_.length));
    if (boundary_.is_global()) {  // A gap that leaves the diagonal must be undone.
      width = std::min(width, real(perfect_ - found_.lower_bound) /
                                  (real(perfect_) / real(query_.length) + 2 * extend));
    }
    const Index left = boundary_.free_ends.target_start ? columns_left(charges) : 0;
    const bool scans = left > 0 && is_worth_scanning(left);
    return charges.cycles * real(query_.length - scans * unseeded(left)) +
           (scans ? cycles_to_scan(left) : per_cell_ * real(index_.length() * left)) +
           (scans && !guide_.path ? 0 : per_cell_ * width * real(query_.length));
  }

  // A column, from `first` on, after which `most_from` leaves `high_` to be found; or the end.
  template <class MostFrom>
  Index first_column(MostFrom most_from, Index first) const {
    Index last = query_.length;
    while (first < last) {
      const Index middle = (first + last) / 2;
      most_from(middle) + high_ <= found_.lower_bound ? last = middle : first = middle + 1;
    }
    return last;
  }

  // Adds the windows that seeds leave, and tells how many columns they leave to the scan.
  Index use_seeds(const Charges& charges) {
    const Index left = columns_left(charges);
    const Index first = is_worth_scanning(left) ? unseeded(left) : 0;
    auto seeds = std::make_shared<Seeds>(index_, scoring_, boundary_, query_, alphabet_, charges,
                                         first, guide_, found_.lower_bound, progress_);
    const auto by_chance = [&](Index column) { return seeds->most_by_chance(column); };
    Index scanned = 0;
    if (first > 0 || by_chance(0) >= found_.lower_bound) {
      scanned = first_column(by_chance, std::max<Index>(first, 1));
      if (first == 0 && !is_worth_scanning(scanned)) scanned = 0;
    }
    // Such an alignment starts before that column, within its drift; or else on that diagonal.
    const Score least = found_.lower_bound - (scanned ? high_ - 1 : 0);
    const Index last_column =
        std::max(scanned, boundary_.starts_anywhere ? seeds->last_column(found_.lower_bound) : 0);
    if (scanned < query_.length) {
      for (const auto [lowest, past] : seeds->diagonals(scanned, least)) {
        add_window({lowest - (scanned ? drift_ : 0), past + last_column},
                   past - 1 + query_.length + drift_);
      }
    }
    seeds->forget_diagonals();
    found_.seeds = std::move(seeds);
    return scanned;
  }

  void add_window(Stretch starts, Index end) {
    const Stretch letters{std::max<Index>(starts.from, 0), std::min(end, index_.length())};
    if (letters.length() > 0) found_.windows.push_back({letters, starts.to - 1});
  }

  // Windows that overlap stay apart if an alignment in the second must end after any in the first,
  // so that the first wins a tie. That spares the cells between the two turns of a circle.
  void join_windows() {
    const Index fewest_rows =
        scoring_.best_pair > 0 ? found_.lower_bound / scoring_.best_pair : query_.length - drift_;
    const Index shared = has_windows_ ? std::max<Index>(fewest_rows, 0) : 0;
    std::vector<Filtered::Window> all = std::exchange(found_.windows, {});
    std::sort(all.begin(), all.end(),
              [](const auto& a, const auto& b) { return a.letters.from < b.letters.from; });
    for (Filtered::Window& window : all) {
      if (!has_windows_ && index_.records() == 1) window.letters = {0, index_.length()};
      if (found_.windows.empty() || found_.windows.back().letters.to < window.letters.from + shared)
        found_.windows.push_back(window);
      auto& [letters, last_start] = found_.windows.back();
      letters.to = std::max(letters.to, window.letters.to);
      last_start = std::max(last_start, window.last_start);
    }
  }

  struct RecordLane {
    Index record, from;
    ScanLane lane;
  };

  // Stretches of like length, which fill the lanes a whole number of times. The longest come first.
  std::vector<RecordLane> cut_records() const {
    const Index lanes = level_.vector_bytes;
    const Index count = (index_.length() / (lanes * kTallestLane) + 1) * lanes;
    const Index tallest = index_.length() / count + 1;
    std::vector<RecordLane> cut;
    for (Index record = 0; record < index_.records(); ++record) {
      const auto [codes, length] = index_.record(record);
      const Index parts = (length + tallest - 1) / tallest;
      for (Index part = 0; part < parts; ++part) {
        const Index from = length * part / parts, to = length * (part + 1) / parts;
        cut.push_back({record,
                       index_.place_of(record).from + from,
                       {{codes + from, to - from}, length - to}});
      }
    }
    std::stable_sort(cut.begin(), cut.end(), [](const RecordLane& a, const RecordLane& b) {
      return a.lane.own.length > b.lane.own.length;
    });
    return cut;
  }

  // Every prefix of the local alignment that the tie rule picks scores above 0, so the scan sees it
  // from its start. In another mode it sees only some part, which may score more than the whole.
  void scan(Index columns, bool only_best) {
    std::vector<RecordLane> cut = cut_records();
    progress_.expect(real(index_.length()) * real(columns));
    std::vector<Score> least(only_best ? 1 : index_.records(), found_.lower_bound);
    ScanLane lanes[kWidestVector];
    for (std::size_t first = 0; first < cut.size(); first += level_.vector_bytes) {
      const int count = static_cast<int>(std::min<Index>(level_.vector_bytes, cut.size() - first));
      for (int k = 0; k < count; ++k) lanes[k] = cut[first + k].lane;
      level_.local_scan(scoring_, alphabet_, {query_.codes, columns}, lanes, count, progress_);
      for (int k = 0; k < count; ++k) {
        cut[first + k].lane = lanes[k];
        Score& own = least[only_best ? 0 : cut[first + k].record];
        own = std::max(own, lanes[k].best);
      }
    }
    const bool is_local = boundary_.is_local(), sees_all = is_local && columns == query_.length;
    const Index before = is_local ? 0 : columns + drift_;
    for (const auto& [record, from, lane] : cut) {
      const Stretch starts{from - before, from + lane.own.length};
      if (lane.is_open || (lane.best >= high_ && !sees_all)) {
        add_window(starts, starts.to - 1 + query_.length + drift_);
      } else if (lane.best >= least[only_best ? 0 : record]) {
        add_window(starts, from + lane.rows);
      }
    }
    // Seeds that a guide has pruned keep an alignment alive only under the bound that they were
    // given.
    if (only_best && is_local && !found_.seeds) found_.lower_bound = least[0];
  }

  const Level& level_;
  const ScaledScoring& scoring_;
  const Boundary boundary_;
  const KmerIndex& index_;
  const Letters query_;
  const int alphabet_;
  const Guide guide_;
  const bool is_forced_;
  const Index most_bytes_;  // For seeds, which stay beside the checkpoints.
  const Cycles cycles_;
  const double per_cell_;
  const Penalties penalties_;
  const Score perfect_;
  const Index drift_;
  const bool has_windows_;
  const Score high_;
  const bool can_scan_;
  Progress& progress_;
  Filtered found_;
};

}  // namespace

Filtered filter_long(const Aligner& aligner, const KmerIndex& index, Letters query, int alphabet,
                     Score lower_bound, Guide guide, bool only_best, Progress& progress) {
  const Boundary& boundary = aligner.options.boundary;
  if (boundary.is_local()) lower_bound = std::max<Score>(lower_bound, 0);
  // An empty record has no window, and may be among the best few with a score of 0.
  if (!Penalties::covers(aligner.scorings.whole(), boundary) || lower_bound == kRejected ||
      (boundary.is_local() && lower_bound == 0 && !only_best) || !query.length || !index.length())
    return {{{{0, index.length()}, index.length()}}, nullptr, lower_bound};
  // So poor a guide may be chance.
  if (boundary.is_local() && lower_bound < kHighScore && aligner.options.force == Force::kAuto)
    guide = {};
  return Filter(aligner, index, query, alphabet, lower_bound, guide, progress).run(only_best);
}

double cycles_per_cell(const Aligner& aligner, const ScaledScoring& scoring) {
  constexpr Index kSide = 1 << 14;
  const Cycles cycles(aligner, scoring, false);
  return cycles(cycles.tiles(), {kSide, kSide}) / real(kSide * kSide);
}

}  // namespace pairalign
