// Words sampled from the target that occur once in the query are hits. The corridor follows
// the chain of hits that covers the most for the least change of diagonal.
#include "tiled/corridor.hpp"

#include <cmath>

#include "tiled/words.hpp"

namespace pairalign {
namespace {

using Hit = Corridor::Hit;

constexpr Index kMostSamples = 4096, kLeastStride = 16;
constexpr Index kMargin = 24, kMostDrift = 400;
constexpr int kLookBack = 16;

std::vector<Hit> find_hits(const Pair& pair, Index stride, Progress& progress) {
  const int length = word_length(pair, 1024);
  const Index samples = pair.rows < length ? 0 : (pair.rows - length) / stride + 1;
  // A sparse table, so that nearly every query word is dismissed by one predictable branch.
  int bits = 8;
  while ((Index{1} << bits) < 64 * samples) ++bits;
  constexpr std::uint16_t kEmpty = 0, kAmbiguous = 0xFFFF;
  std::vector<std::uint16_t> table(std::size_t{1} << bits, kEmpty);
  for (Index sample = 0; sample < samples; ++sample) {
    auto& entry = table[hash_word(pair.target + sample * stride, length) >> (64 - bits)];
    entry = entry == kEmpty ? static_cast<std::uint16_t>(sample + 1) : kAmbiguous;
  }
  constexpr Index kUnseen = -1, kRepeated = -2;
  std::vector<Index> found(samples, kUnseen);
  each_query_word(pair, length, progress, [&](Index j, std::uint64_t hash) {
    const std::uint16_t entry = table[hash >> (64 - bits)];
    if (entry == kEmpty || entry == kAmbiguous) return;
    if (hash_word(pair.target + (entry - 1) * stride, length) != hash) return;
    found[entry - 1] = found[entry - 1] == kUnseen ? j : kRepeated;
  });
  std::vector<Hit> hits;
  for (Index sample = 0; sample < samples; ++sample) {
    if (found[sample] >= 0) hits.push_back({sample * stride, found[sample]});
  }
  return hits;
}

// The permitted start, and the permitted end, nearest to a diagonal.
Hit start_near(const Pair& pair, Index diagonal) {
  const Index nearest = std::clamp(diagonal, -pair.free.target_start, pair.free.query_start);
  return {std::max<Index>(-nearest, 0), std::max<Index>(nearest, 0)};
}

Hit end_near(const Pair& pair, Index diagonal) {
  const Index corner = pair.columns - pair.rows;
  const Index off = std::clamp(diagonal - corner, -pair.free.query_end, pair.free.target_end);
  return {pair.rows - std::max<Index>(off, 0), pair.columns - std::max<Index>(-off, 0)};
}

Index detour(Hit a, Hit b) { return std::abs(a.diagonal() - b.diagonal()); }

// Each hit is worth the rows that it stands for, and each change of diagonal costs a letter.
std::vector<Hit> best_chain(const Pair& pair, const std::vector<Hit>& hits, Index stride) {
  const int count = static_cast<int>(hits.size());
  std::vector<Index> worth(count);
  std::vector<int> before(count, -1);
  int leader = -1, last = -1;
  Index best = -detour(start_near(pair, 0), end_near(pair, 0));
  for (int k = 0; k < count; ++k) {
    const Hit here = hits[k];
    worth[k] = -detour(start_near(pair, here.diagonal()), here);
    const auto link = [&](int other) {
      if (other < 0 || hits[other].j >= here.j) return;
      const Index linked = worth[other] - detour(hits[other], here);
      if (linked > worth[k]) worth[k] = linked, before[k] = other;
    };
    for (int other = k - 1; other >= k - kLookBack; --other) link(other);
    link(leader);
    worth[k] += 2 * stride;
    if (leader < 0 || worth[k] > worth[leader]) leader = k;
    const Index whole = worth[k] - detour(here, end_near(pair, here.diagonal()));
    if (whole > best) best = whole, last = k;
  }
  std::vector<Hit> chain;
  for (int k = last; k >= 0; k = before[k]) chain.push_back(hits[k]);
  std::reverse(chain.begin(), chain.end());
  return chain;
}

}  // namespace

Corridor::Corridor(const Pair& pair, Progress& progress)
    : last_row_(pair.rows), last_column_(pair.columns) {
  const Index stride = std::max(kLeastStride, pair.rows / kMostSamples + 1);
  hits_ = best_chain(pair, find_hits(pair, stride, progress), stride);
  const Hit start = start_near(pair, hits_.empty() ? 0 : hits_.front().diagonal());
  const Hit end = end_near(pair, hits_.empty() ? 0 : hits_.back().diagonal());
  hits_.insert(hits_.begin(), start);
  hits_.push_back(end);
}

std::optional<Columns> Corridor::columns(Index top, Index rows) const {
  const Index bottom = top + rows;
  if (top > hits_.back().i) return std::nullopt;
  if (bottom < hits_.front().i) return Columns{0, 0};
  Columns columns{last_column_, 0};
  auto b = std::partition_point(hits_.begin() + 1, hits_.end() - 1,
                                [&](Hit hit) { return hit.i < top; });
  for (; b != hits_.end() && b[-1].i <= bottom; ++b) {
    // Between two hits a path keeps between their diagonals, but for drift.
    const Hit a = b[-1];
    const Index margin =
        kMargin +
        std::min(static_cast<Index>(std::sqrt(static_cast<double>(b->i - a.i))), kMostDrift);
    const Index from = std::max(a.j, top + std::min(a.diagonal(), b->diagonal())) - margin;
    const Index to = std::min(b->j, bottom + std::max(a.diagonal(), b->diagonal())) + margin;
    columns = {std::min(columns.from, from), std::max(columns.to, to)};
  }
  return Columns{std::max<Index>(columns.from, 0), std::min(columns.to, last_column_)};
}

double Corridor::area(Index height) const {
  double cells = 0;
  for (Index top = 0; top < last_row_; top += height) {
    const Index rows = std::min(height, last_row_ - top);
    if (const auto strip = columns(top, rows)) {
      cells += static_cast<double>(rows * std::max<Index>(strip->to - strip->from, 0));
    }
  }
  return cells;
}

}  // namespace pairalign
