#include "tiled/sweep.hpp"

#include <atomic>
#include <numeric>
#include <stdexcept>
#include <thread>

namespace pairalign {
namespace {

constexpr Index kColumnsPerPoll = 1 << 16;
constexpr Index kColumnsPerRecord = 768;  // Keeps a recording within the level-2 cache.
constexpr Index kColumnsPerThread = 1536;
constexpr Index kCellsWorthThreads = 200000000;  // A new thread takes milliseconds to help.
constexpr Index kReadAhead = 16;  // A strip loads up to this many columns past those it uses.

// The scores of the next `count` cells along a gap. `by_piece` is that of the first, and moves on.
void follow_gap(const Gap (&gaps)[2], Score (&by_piece)[2], Index count, Score* best) {
  for (int p = 0; p < 2; ++p) {
    const Score first = by_piece[p], extend = gaps[p].extend;
    if (p == 0) {
      for (Index k = 0; k < count; ++k) best[k] = first - k * extend;
    } else if (extend != gaps[0].extend) {
      for (Index k = 0; k < count; ++k) best[k] = std::max(best[k], first - k * extend);
    }
    by_piece[p] -= count * extend;
  }
}

void raise_to(Score lowest, Score* scores, Index count) {
  for (Index k = 0; k < count; ++k) scores[k] = std::max(scores[k], lowest);
}

}  // namespace

Sweeper::Sweeper(const ScaledScoring& scoring, const Options& options, const Pair& pair,
                 Tiler& tiler, Progress& progress)
    : scoring_(scoring), options_(options), pair_(pair), tiler_(tiler), progress_(progress) {}

Strip& Sweeper::strip(int thread) {
  while (static_cast<int>(strips_.size()) <= thread) strips_.push_back(tiler_.make_strip());
  return *strips_[thread];
}

// The frontier holds as much of the row as an ordinary gap would not give.
Frontier Sweeper::first_row(Index last_column) {
  const EndGap& own = options_.boundary.end_gaps.query_start;
  Frontier frontier;
  frontier.columns = {0, own ? last_column : std::min(pair_.free.query_start, last_column)};
  for (int p = 0; p < 2; ++p)
    frontier.deletion[p] = -scoring_.gaps[p].open - scoring_.gaps[p].extend;
  widen(0, frontier.columns.to, 0, {own.value_or(Gap{}), own.value_or(Gap{})});
  return frontier;
}

// Sets the columns after `from`, where the score is `start`, as reached by one gap from there.
void Sweeper::widen(Index from, Index to, Score start, const Gap (&gaps)[2]) {
  constexpr Index kChunk = 512;
  Score best[kChunk + 1];
  best[0] = start;
  Score by_piece[2];
  for (int p = 0; p < 2; ++p) by_piece[p] = start - gaps[p].open - gaps[p].extend;
  Index first = from;
  do {
    const Index count = std::min(kChunk, to - first);
    follow_gap(gaps, by_piece, count, best + 1);
    if (tiler_.holds_whole_scores()) raise_to(tiler_.lowest, best + 1, count);
    tiler_.set(first, count, best);
    best[0] = best[count];
    first += count;
  } while (first < to);
}

void Sweeper::fit(Frontier& frontier, Columns columns) {
  const Columns held = frontier.columns;
  if (columns.from > held.from) {
    frontier.corner += tiler_.rise(held.from, columns.from);
    for (int p = 0; p < 2; ++p)
      frontier.deletion[p] = frontier.corner + tiler_.deletion(columns.from, p);
  }
  if (columns.to > held.to)
    widen(held.to, columns.to, frontier.corner + tiler_.rise(columns.from, held.to), scoring_.gaps);
  frontier.columns = columns;
}

// Works out the left edge, into which only deletions and fresh starts lead, and moves the
// frontier's corner to its foot.
void Sweeper::fill_left_edge(Frontier& frontier, Index rows) {
  left_.reserve(rows + 1);
  Score* const left = left_.data();
  Score(&deletion)[2] = frontier.deletion;
  const auto reopen = [&](Score best) {
    for (int p = 0; p < 2; ++p)
      deletion[p] = std::max(deletion[p], best - scoring_.gaps[p].open - scoring_.gaps[p].extend);
  };
  left[0] = frontier.corner;
  const bool is_first = frontier.columns.from == 0;
  if (const EndGap& own = options_.boundary.end_gaps.target_start; own && is_first) {
    const Score first = -own->open - (frontier.i + 1) * own->extend;
    Score by_piece[2] = {first, first};
    follow_gap({*own, *own}, by_piece, rows, left + 1);
  } else {
    const Index free =
        is_first ? std::clamp<Index>(pair_.free.target_start - frontier.i, 0, rows) : 0;
    std::fill_n(left + 1, free, 0);
    reopen(left[free]);
    follow_gap(scoring_.gaps, deletion, rows - free, left + free + 1);
  }
  if (tiler_.holds_whole_scores()) raise_to(tiler_.lowest, left + 1, rows);
  reopen(frontier.corner = left[rows]);
}

Index Sweeper::rows_at_once(Index width) const {
  const Index threads = std::min<Index>(progress_.threads(), width / kColumnsPerThread);
  const bool small = options_.force == Force{} && pair_.rows * width < kCellsWorthThreads;
  if (threads < 2 || small) return tiler_.height;
  // Rows that advance together share their columns, which widens the band by as many.
  const Index rounds = std::clamp<Index>(width / (16 * threads * tiler_.height), 1, 16);
  return threads * rounds * tiler_.height;
}

void Sweeper::advance(Frontier& frontier, Columns columns, Index rows, RowEnds* ends) {
  fit(frontier, columns);
  if (ends) {
    ends->record.resize(tiler_.holds_whole_scores() ? rows : 0);
    ends->last.resize(ends->wants_last ? rows + 1 : 0);
    for (int p = 0; p < scoring_.pieces; ++p)
      ends->insertion[p].resize(ends->wants_insertions ? rows : 0);
    if (ends->wants_last) ends->last[0] = frontier.corner + tiler_.rise(columns.from, columns.to);
  }
  fill_left_edge(frontier, rows);
  run_strips(frontier.i, rows, columns, ends);
  tiler_.set(columns.from, 0, &frontier.corner);
  frontier.i += rows;
  if (ends && ends->wants_last) make_whole(frontier, *ends);
}

void Sweeper::summarise(const Strip& strip, Index first, RowEnds& ends) const {
  const bool whole = tiler_.holds_whole_scores();
  if (whole) strip.summarise(Summary::kRecord, &ends.record[first]);
  if (ends.wants_last) strip.summarise(Summary::kLast, &ends.last[first + !whole]);
  if (ends.wants_insertions) {
    strip.summarise(Summary::kInsertion, &ends.insertion[0][first]);
    if (scoring_.pieces == 2) strip.summarise(Summary::kSecondInsertion, &ends.insertion[1][first]);
  }
}

// Turns the strips' summaries into scores.
void Sweeper::make_whole(const Frontier& frontier, RowEnds& ends) const {
  if (tiler_.holds_whole_scores()) {
    ends.last.back() = frontier.corner + tiler_.rise(frontier.columns.from, frontier.columns.to);
    return;
  }
  std::partial_sum(ends.last.begin(), ends.last.end(), ends.last.begin());
  for (auto& insertion : ends.insertion) {
    for (std::size_t row = 0; row < insertion.size(); ++row) insertion[row] += ends.last[row + 1];
  }
}

// With several strips, each thread takes the next one and follows the strip above it across the
// working row, a chunk behind.
void Sweeper::run_strips(Index top, Index rows, Columns columns, RowEnds* ends) {
  const Index height = tiler_.height, count = (rows + height - 1) / height;
  const Index width = columns.to - columns.from;
  const auto run = [&](Strip& mine, Index number, Index chunk, auto before, auto after) {
    const Index first = number * height, own = std::min(height, rows - first);
    mine.begin(top + first, static_cast<int>(own), &left_[first]);
    for (Index from = columns.from; from < columns.to; from += chunk) {
      const Index to = std::min(from + chunk, columns.to);
      if (!before(to)) return;
      mine.sweep(from, to);
      after(to, own * (to - from));
    }
    if (ends) summarise(mine, first, *ends);
  };
  if (count == 1) {
    progress_.add_cells(tiler_.name, rows);
    run(
        strip(0), 0, kColumnsPerPoll, [](Index) { return true; },
        [&](Index, Index cells) { progress_.add_cells(tiler_.name, cells); });
    return;
  }

  const int threads =
      static_cast<int>(std::clamp<Index>(width / kColumnsPerThread, 1, progress_.threads()));
  const Index chunk = std::clamp<Index>(width / (4 * threads), 512, kColumnsPerPoll);
  strip(threads - 1);
  struct alignas(kWidestVector) Reached {
    std::atomic<Index> column{-1};
  };
  std::vector<Reached> reached(count);
  std::atomic<Index> next{0}, unreported{0};
  if (!team_) team_ = std::make_unique<ThreadTeam>();
  team_->run(threads, [&](int thread, const std::atomic<bool>& stop) {
    for (Index number; !stop && (number = next++) < count;) {
      const auto wait = [&](Index to) {
        const Index needed = std::min(to + kReadAhead, columns.to);
        while (number > 0 && reached[number - 1].column < needed && !stop)
          std::this_thread::yield();
        return !stop;
      };
      run(*strips_[thread], number, chunk, wait, [&](Index to, Index cells) {
        reached[number].column = to;
        unreported += cells;
        if (thread == 0) progress_.add_cells(tiler_.name, unreported.exchange(0));
      });
    }
  });
  progress_.add_cells(tiler_.name, unreported);
}

std::optional<Path> Sweeper::solve_small() {
  const Index rows = pair_.rows, columns = pair_.columns;
  if (!options_.boundary.is_global() || !rows || rows > tiler_.height ||
      columns > kColumnsPerRecord)
    return {};
  Frontier frontier = first_row(columns);
  fit(frontier, {0, columns});
  fill_left_edge(frontier, rows);
  Strip& mine = strip(0);
  mine.begin(0, static_cast<int>(rows), left_.data());
  mine.record(0, columns);
  progress_.add_cells(tiler_.name, rows * columns);
  mine.summarise(Summary::kLast, left_.data());
  const Score score =
      std::accumulate(left_.data(), left_.data() + rows, -scoring_.gap_cost(columns));
  if (score < options_.min_score) return Path{};
  Traceback traceback(scoring_, options_, pair_, {score, rows, columns});
  mine.trace(traceback);
  return traceback.finish();
}

void Sweeper::trace_back(Frontier frontier, Columns columns, Traceback& traceback) {
  const Index top = frontier.i, rows = traceback.i - top;
  fit(frontier, columns);
  fill_left_edge(frontier, rows);
  Strip& mine = strip(0);
  mine.begin(top, static_cast<int>(rows), left_.data());
  const auto record = [&](Index from, Index to) {
    mine.record(from, to);
    progress_.add_cells(tiler_.name, rows * (to - from));
  };

  // Usually the band is narrow and one recording covers it. If not, the last is a full one.
  std::vector<std::pair<Index, std::vector<char>>> bookmarks;
  Index from = columns.from;
  while (traceback.j - from > kColumnsPerRecord) {
    const Index to = from + (traceback.j - from - 1) % kColumnsPerRecord + 1;
    bookmarks.emplace_back(from, mine.bookmark());
    record(from, to);
    from = to;
  }
  while (true) {
    record(from, traceback.j);
    mine.trace(traceback);
    if (traceback.i <= top || traceback.finished()) return;
    while (!bookmarks.empty() && bookmarks.back().first >= traceback.j) bookmarks.pop_back();
    if (bookmarks.empty()) throw std::logic_error("pairalign: the path left its proven band");
    from = bookmarks.back().first;
    mine.resume(bookmarks.back().second);
  }
}

}  // namespace pairalign
