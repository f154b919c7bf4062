#include "sweep.hpp"

#include <atomic>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace pairalign {
namespace {

constexpr Index kColumnsPerPoll = 1 << 16;
constexpr Index kColumnsPerRecord = 768;  // Keeps a recording within the level-2 cache.
constexpr Index kColumnsPerThread = 4096;
constexpr Index kReadAhead = 16;  // A strip loads up to this many columns past those it uses.

// Threads that are told to stop, and joined, however the scope ends.
class Crew {
 public:
  explicit Crew(std::atomic<bool>& stop) : stop_(stop) {}
  ~Crew() {
    stop_ = true;
    join();
  }
  template <class Work>
  void start(Work work) {
    try {
      threads_.emplace_back(work);
    } catch (const std::system_error&) {
      // The threads that did start take the strips that this one would have.
    }
  }
  void join() {
    for (auto& thread : threads_) thread.join();
    threads_.clear();
  }

 private:
  std::atomic<bool>& stop_;
  std::vector<std::thread> threads_;
};

}  // namespace

Sweeper::Sweeper(const Scheme& scheme, const Options& options, const Pair& pair, Tiler& tiler,
                 Watch& watch)
    : scheme_(scheme), options_(options), pair_(pair), tiler_(tiler), watch_(watch) {}

Strip& Sweeper::strip(int thread) {
  while (static_cast<int>(strips_.size()) <= thread) strips_.push_back(tiler_.make_strip());
  return *strips_[thread];
}

Frontier Sweeper::first_row() {
  Frontier frontier;
  frontier.columns = {0, pair_.free.query_start};
  for (int p = 0; p < 2; ++p) frontier.deletion[p] = -scheme_.gaps[p].open - scheme_.gaps[p].extend;
  widen(0, frontier.columns.to, 0, frontier.columns.to);
  if (pair_.rows == 0) fit(frontier, {0, pair_.columns});  // No strip will come to widen it.
  return frontier;
}

// Sets the columns after `from`, where the score is `start`, as reached by one gap from there.
// Up to column `free_until` a fresh start is allowed instead.
void Sweeper::widen(Index from, Index to, Score start, Index free_until) {
  constexpr Index kChunk = 512;
  Score best[kChunk + 1];
  best[0] = start;
  Index first = from;
  do {
    const Index count = std::min(kChunk, to - first);
    for (Index k = 1; k <= count; ++k) {
      const Score gap = start - scheme_.gap_cost(first + k - from);
      best[k] = first + k <= free_until ? std::max<Score>(gap, 0) : gap;
    }
    tiler_.set(first, count, best);
    best[0] = best[count];
    first += count;
  } while (first < to);
}

// Narrows or widens the frontier to the given columns.
void Sweeper::fit(Frontier& frontier, Columns columns) {
  const Columns held = frontier.columns;
  if (columns.from > held.from) {
    frontier.corner += tiler_.rise(held.from, columns.from);
    for (int p = 0; p < 2; ++p)
      frontier.deletion[p] = frontier.corner + tiler_.deletion(columns.from, p);
  }
  if (columns.to > held.to) {
    const Score last = frontier.corner + tiler_.rise(columns.from, held.to);
    widen(held.to, columns.to, last, options_.local ? columns.to : 0);
  }
  frontier.columns = columns;
}

// Works out the left edge, into which only deletions and fresh starts lead, and moves the
// frontier's corner to its foot.
void Sweeper::fill_left_edge(Frontier& frontier, Index rows) {
  left_.reserve(rows + 1);
  Score* const left = left_.data();
  const Index free_rows =
      options_.local || frontier.columns.from == 0 ? pair_.free.target_start - frontier.i : 0;
  const Gap first = scheme_.gaps[0], second = scheme_.gaps[1];
  Score a = frontier.deletion[0], b = frontier.deletion[1];
  left[0] = frontier.corner;
  Index row = 0;
  while (row < std::min(rows, free_rows)) {
    const Score best = left[++row] = std::max({a, b, Score{0}});
    a = std::max(a, best - first.open) - first.extend;
    b = std::max(b, best - second.open) - second.extend;
  }
  // Below that, closing a gap to open another never pays.
  for (Index k = 0; k < rows - row; ++k) {
    left[row + 1 + k] = std::max(a - k * first.extend, b - k * second.extend);
  }
  frontier.corner = left[rows];
  frontier.deletion[0] =
      std::max(a - (rows - row) * first.extend, left[rows] - first.open - first.extend);
  frontier.deletion[1] =
      std::max(b - (rows - row) * second.extend, left[rows] - second.open - second.extend);
}

Index Sweeper::rows_at_once(Index width) const {
  const Index threads = std::min<Index>(options_.threads, width / kColumnsPerThread);
  if (threads < 2) return tiler_.height;
  // Rows that advance together share their columns, which widens the band by as many.
  const Index rounds = std::clamp<Index>(width / (12 * threads * tiler_.height), 2, 16);
  return threads * rounds * tiler_.height;
}

void Sweeper::advance(Frontier& frontier, Columns columns, Index rows, std::vector<Score>* ends) {
  fit(frontier, columns);
  Score last = ends ? frontier.corner + tiler_.rise(columns.from, columns.to) : 0;
  fill_left_edge(frontier, rows);
  if (ends) ends->resize(rows);
  run_strips(frontier.i, rows, columns, ends ? ends->data() : nullptr);
  tiler_.set(columns.from, 0, &frontier.corner);
  frontier.i += rows;
  if (ends && !options_.local) {
    for (Score& end : *ends) end = last += end;
  }
}

// With several strips, each thread takes the next one and follows the strip above it across the
// working row, a chunk behind.
void Sweeper::run_strips(Index top, Index rows, Columns columns, Score* summaries) {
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
    if (summaries) mine.summarise(summaries + first);
  };
  if (count == 1) {
    watch_.spend(tiler_.name, rows);
    run(
        strip(0), 0, kColumnsPerPoll, [](Index) { return true; },
        [&](Index, Index cells) { watch_.spend(tiler_.name, cells); });
    return;
  }

  const int threads =
      static_cast<int>(std::clamp<Index>(width / kColumnsPerThread, 1, options_.threads));
  const Index chunk = std::clamp<Index>(width / (8 * threads), 1024, kColumnsPerPoll);
  strip(threads - 1);
  struct alignas(kWidestVector) Reached {
    std::atomic<Index> column{-1};
  };
  std::vector<Reached> reached(count);
  std::atomic<Index> next{0}, unreported{0};
  std::atomic<bool> stop{false};
  const auto work = [&](int thread) {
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
        if (thread == 0) watch_.spend(tiler_.name, unreported.exchange(0));
      });
    }
  };
  Crew crew(stop);
  for (int thread = 1; thread < threads; ++thread) crew.start([&work, thread] { work(thread); });
  work(0);
  crew.join();
  watch_.spend(tiler_.name, unreported);
}

void Sweeper::walk_back(Frontier frontier, Columns columns, Walk& walk) {
  const Index top = frontier.i, rows = walk.i - top;
  fit(frontier, columns);
  fill_left_edge(frontier, rows);
  Strip& mine = strip(0);
  mine.begin(top, static_cast<int>(rows), left_.data());
  const auto record = [&](Index from, Index to) {
    mine.record(from, to);
    watch_.spend(tiler_.name, rows * (to - from));
  };

  // Usually the band is narrow and one recording covers it. If not, the last is a full one.
  std::vector<std::pair<Index, std::vector<char>>> bookmarks;
  Index from = columns.from;
  while (walk.j - from > kColumnsPerRecord) {
    const Index to = from + (walk.j - from - 1) % kColumnsPerRecord + 1;
    bookmarks.emplace_back(from, mine.bookmark());
    record(from, to);
    from = to;
  }
  while (true) {
    record(from, walk.j);
    mine.walk(walk);
    if (walk.i <= top || walk.finished()) return;
    while (!bookmarks.empty() && bookmarks.back().first >= walk.j) bookmarks.pop_back();
    if (bookmarks.empty()) throw std::logic_error("pairalign: the path left its proven band");
    from = bookmarks.back().first;
    mine.resume(bookmarks.back().second);
  }
}

}  // namespace pairalign
