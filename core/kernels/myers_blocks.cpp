// Unit costs in global mode, for a long pair whose cost has a known bound. The table is cut into
// blocks of 64 by 64. Those on one antidiagonal do not depend on one another, so each takes a
// lane, and the band can follow the diagonal more closely than a strip of tiles does.
//
// Recurrence. That of myers.hpp. A block's left edge is two words, Pv and Mv, and so is its top
// edge, not Ph and Mh, with the first column in the highest bit.
//
// The band. The edges between one antidiagonal and the next form a staircase. A step along it
// changes the cost by at most one, and the gap that is still needed by exactly one. So their sum
// never rises towards the last cell's diagonal, and one corner tells whether a block at either end
// can hold a path within the bound. An edge that no block has made is a gap, so every cost is that
// of a real path.
//
// Tie rule. Every optimal path is in the band. The edges are kept, and the traceback fills again
// the blocks that it meets.
#include "kernels/myers_blocks.hpp"

#include <stdexcept>

#include "kernels/myers.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Word = std::uint64_t;
using Words = Vector<Word>;
constexpr int kWidth = kLanes<Word>, kMostPlanes = 8;
constexpr Index kSide = kBlockSide;

Word reversed(Word word) {
  word = __builtin_bswap64(word);
  word = (word & 0x0F0F0F0F0F0F0F0F) << 4 | (word >> 4 & 0x0F0F0F0F0F0F0F0F);
  word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
  return (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
}

// A word for each block along one side of the table, in planes `stride` apart: the two words of
// its edge, and then one for each bit of its letters.
struct Side {
  PAIRALIGN_INLINE Word* plane(int number) const { return first + number * stride; }
  PAIRALIGN_INLINE Side from(Index block) const { return {first + block, stride}; }
  Word* first;
  Index stride;
};

struct Recorded {
  Word d0[kWidth], pv[kWidth], not_ph[kWidth];
};

// Moves the edges of kVectors vectors of blocks on by `columns`.
template <int kPlanes, int kVectors, bool kRecord>
[[gnu::noinline]] void fill(Side left, Side top, Index columns, Recorded* recorded) {
  MyersColumn<Words> column[kVectors];
  Words not_ph[kVectors], mh[kVectors], target[kVectors][kPlanes], query[kVectors][kPlanes];
  PAIRALIGN_UNROLL for (int v = 0; v < kVectors; ++v) {
    column[v] = {load(left.plane(0) + v * kWidth), load(left.plane(1) + v * kWidth)};
    not_ph[v] = load(top.plane(0) + v * kWidth), mh[v] = load(top.plane(1) + v * kWidth);
    PAIRALIGN_UNROLL for (int p = 0; p < kPlanes; ++p) {
      target[v][p] = load(left.plane(2 + p) + v * kWidth);
      query[v][p] = load(top.plane(2 + p) + v * kWidth);
    }
  }
  for (Index k = 0; k < columns; ++k) {
    PAIRALIGN_UNROLL for (int v = 0; v < kVectors; ++v) {
      Words equal = ~Words{};
      PAIRALIGN_UNROLL for (int p = 0; p < kPlanes; ++p) {
        equal &= target[v][p] ^ (Words)((Vector<std::int64_t>)query[v][p] < 0);
        query[v][p] += query[v][p];
      }
      const auto step = column[v].advance(equal, {top_bit(not_ph[v]), top_bit(mh[v])});
      not_ph[v] = (not_ph[v] + not_ph[v]) | top_bit(step.not_ph);
      mh[v] = (mh[v] + mh[v]) | top_bit(step.mh);
      if (!kRecord) continue;
      store(recorded[k].d0, step.d0), store(recorded[k].pv, column[v].pv);
      store(recorded[k].not_ph, step.not_ph);
    }
  }
  PAIRALIGN_UNROLL for (int v = 0; v < kVectors; ++v) {
    store(left.plane(0) + v * kWidth, column[v].pv), store(top.plane(0) + v * kWidth, not_ph[v]);
    store(left.plane(1) + v * kWidth, column[v].mv), store(top.plane(1) + v * kWidth, mh[v]);
  }
}

// Block (a, b) has the rows after 64a and the columns after 64b, and lies on antidiagonal a + b.
class Blocks {
 public:
  Blocks(const Pair& pair, Index edits, bool trace)
      : pair_(pair),
        edits_(edits),
        down_((pair.rows + kSide - 1) / kSide),
        across_((pair.columns + kSide - 1) / kSide),
        planes_(pair.alphabet <= 4    ? 2
                : pair.alphabet <= 8  ? 3
                : pair.alphabet <= 32 ? 5
                                      : 8),
        words_((2 + planes_) * (down_ + across_ + 2 * kWidth + 2)),
        left_{words_.data(), down_ + kWidth + 1},
        top_{left_.plane(2 + planes_) + 1, across_ + kWidth + 1},
        kept_(trace ? bytes_in_blocks(pair.rows, pair.columns, edits) / sizeof(Edges) : 0),
        spans_(trace ? down_ + across_ : 0) {
    std::fill(left_.first, top_.plane(2 + planes_) - 1, 0);
    for (int p = 0; p < planes_; ++p) {
      const auto bit = static_cast<Code>(1 << p);
      for (Index a = 0; a < down_; ++a)
        left(a).plane(2 + p)[0] = places_of(bit, pair.target + a * kSide, bit);
      for (Index b = 0; b < across_; ++b)
        top(b).plane(2 + p)[0] = reversed(places_of(0, pair.query + b * kSide, bit));
    }
  }

  // The cost of the last cell, which is exact if it is within the bound.
  Index fill_band(Progress& progress) {
    const Index goal = pair_.columns - pair_.rows;
    const Fill chosen = choose<false>();
    // The blocks at the ends of the band, and the costs of their top left corners.
    Index first = 0, last = 0, at_first = 0, at_last = 0, count = 0;
    for (Index d = 0;; ++d) {
      top(d - first).plane(0)[0] = top(d - first).plane(1)[0] = 0;
      left(last).plane(0)[0] = ~Word{0}, left(last).plane(1)[0] = 0;
      const auto drop_first = [&] { at_first += rise(first) - growth(d - first - 1), ++first; };
      const auto drop_last = [&] { at_last += growth(d - last) - rise(last - 1), --last; };
      if (d - first == across_) drop_first();
      if (last == down_) drop_last();
      for (; first < last; drop_first()) {
        const Index gap = (d - 2 * first - 1) * kSide - goal;  // From its bottom left corner.
        if (gap < 0 || at_first + rise(first) + gap <= edits_) break;
      }
      for (; first < last; drop_last()) {
        const Index gap = goal - (d - 2 * last + 1) * kSide;  // From its top right corner.
        if (gap < 0 || at_last + growth(d - last) + gap <= edits_) break;
      }
      if (spans_.data()) {
        spans_[d] = {count - first, static_cast<std::int32_t>(first),
                     static_cast<std::int32_t>(last)};
        for (Index a = first; a <= last; ++a) {
          kept_[count++] = {left(a).plane(0)[0], left(a).plane(1)[0], top(d - a).plane(0)[0],
                            top(d - a).plane(1)[0]};
        }
      }
      progress.add_cells("myers blocks", (last - first + 1) * kSide * kSide);
      if (d == down_ + across_ - 2) {
        const Index columns = pair_.columns - (across_ - 1) * kSide;
        const Index cost = at_first + growth(across_ - 1, columns);
        chosen(left(first), top(across_ - 1), columns, nullptr);
        return cost + rise(first, pair_.rows - first * kSide);
      }
      at_first += growth(d - first), at_last += rise(last);
      // One vector waits for its own last step. For DNA the registers hold two.
      Index a = first;
      for (; planes_ == 2 && a + kWidth <= last; a += 2 * kWidth)
        fill<2, 2, false>(left(a), top(d - a), kSide, nullptr);
      for (; a <= last; a += kWidth) chosen(left(a), top(d - a), kSide, nullptr);
      ++last;
    }
  }

  void trace_back(Traceback& traceback, bool gap_first) const {
    Recorded recorded[kSide];
    Block held[kWidth];
    int lane = kWidth;
    for (traceback.skip_matches(); traceback.i > 0 && traceback.j > 0;) {
      const Block block = block_of(traceback.i, traceback.j);
      while (lane < kWidth && held[lane] != block) ++lane;
      if (lane == kWidth) record_ahead(traceback.i, traceback.j, held, recorded), lane = 0;
      const Index top_row = block.first * kSide + 1, first_column = block.second * kSide + 1;
      for (; traceback.i >= top_row && traceback.j >= first_column; traceback.skip_matches()) {
        const Recorded& column = recorded[traceback.j - first_column];
        const Index row = traceback.i - top_row;
        const Word other = gap_first ? ~column.not_ph[lane] : column.d0[lane];
        traceback.take_unit_step(column.pv[lane] >> row & 1, other >> row & 1);
      }
    }
  }

 private:
  using Fill = void (*)(Side, Side, Index, Recorded*);
  using Block = std::pair<Index, Index>;
  struct Edges {
    Word pv, mv, not_ph, mh;
  };
  // The band on one antidiagonal. Block a of it is kept at offset + a.
  struct Span {
    Index offset;
    std::int32_t first, last;
  };

  template <bool kRecord>
  Fill choose() const {
    if (planes_ <= 3) return planes_ == 2 ? fill<2, 1, kRecord> : fill<3, 1, kRecord>;
    return planes_ == 5 ? fill<5, 1, kRecord> : fill<kMostPlanes, 1, kRecord>;
  }

  static Block block_of(Index i, Index j) { return {(i - 1) / kSide, (j - 1) / kSide}; }

  // Columns are held last first, so that an antidiagonal's lie side by side as its rows do.
  PAIRALIGN_INLINE Side left(Index a) const { return left_.from(a); }
  PAIRALIGN_INLINE Side top(Index b) const { return top_.from(across_ - 1 - b); }

  // How much the cost goes up over the first rows of a left edge, or columns of a top edge.
  PAIRALIGN_INLINE Index rise(Index a, Index rows = kSide) const {
    return rise_over({left(a).plane(0)[0], left(a).plane(1)[0]}, ~Word{0} >> (kSide - rows));
  }
  PAIRALIGN_INLINE Index growth(Index b, Index columns = kSide) const {
    return columns - __builtin_popcountll(top(b).plane(0)[0] >> (kSide - columns)) -
           __builtin_popcountll(top(b).plane(1)[0] >> (kSide - columns));
  }

  const Edges* edges_of(Block block) const {
    const Span& span = spans_[block.first + block.second];
    const bool is_kept = span.first <= block.first && block.first <= span.last;
    return is_kept ? &kept_[span.offset + block.first] : nullptr;
  }

  // Records the blocks that the diagonal of cell (i, j) goes back through.
  void record_ahead(Index i, Index j, Block* held, Recorded* recorded) const {
    if (!edges_of(block_of(i, j))) throw std::logic_error("pairalign: the path left its blocks");
    Word lefts[2 + kMostPlanes][kWidth], tops[2 + kMostPlanes][kWidth];
    for (int lane = 0; lane < kWidth; ++lane) {
      const auto [a, b] = held[lane] = block_of(i, j);
      const Edges& edges = *edges_of(held[lane]);
      lefts[0][lane] = edges.pv, lefts[1][lane] = edges.mv;
      tops[0][lane] = edges.not_ph, tops[1][lane] = edges.mh;
      for (int p = 2; p < 2 + planes_; ++p)
        lefts[p][lane] = left(a).plane(p)[0], tops[p][lane] = top(b).plane(p)[0];
      const Index back = std::min(i - a * kSide, j - b * kSide);
      if (back < std::min(i, j) && edges_of(block_of(i - back, j - back))) i -= back, j -= back;
    }
    choose<true>()({lefts[0], kWidth}, {tops[0], kWidth}, kSide, recorded);
  }

  const Pair& pair_;
  const Index edits_, down_, across_;
  const int planes_;
  const Buffer<Word> words_;
  const Side left_, top_;
  const Buffer<Edges> kept_;
  const Buffer<Span> spans_;
};

}  // namespace

Path myers_blocks(const ScaledScoring& scoring, const Options& options, const Pair& pair,
                  Index edits, bool trace, Progress& progress) {
  Blocks table(pair, edits, trace);
  const Index cost = table.fill_band(progress);
  const End end{cost * scoring.mismatch, pair.rows, pair.columns};
  if (cost > edits || end.score < options.min_score) return {};
  if (!trace) return {end.score, {}};
  Traceback traceback(scoring, options, pair, end);
  table.trace_back(traceback, options.gap_first);
  return traceback.finish();
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
