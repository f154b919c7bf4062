// Unit costs for a short sequence, held in one to four machine words, with almost nothing to set
// up. Each letter of the other sequence gives a line of the table. For a longer pair, one word
// slides down a band: a fixed one that proves its answer, or one that follows the cheapest cells.
//
// Recurrence. That of myers.hpp, with "row" read as a place in the words and "column" as a line.
// The end is the first best cell by row and then column.
#include "kernels/myers_words.hpp"

#include "kernels/myers.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Word = std::uint64_t;

// The bits of word `number` for the places before `count`.
Word places_before(Index count, int number) {
  const Index own = count - number * kLettersPerWord;
  return own <= 0 ? 0 : own >= kLettersPerWord ? ~Word{0} : (Word{1} << own) - 1;
}

struct Recorded {
  Word d0, pv, not_ph;
};
static_assert(sizeof(Recorded) == kBytesPerRecordedWord);

// For each letter of the other sequence, where the held one has it.
template <int kWords>
struct Places {
  PAIRALIGN_INLINE Places(Letters held, Letters other, int alphabet) {
    const bool each_code = alphabet <= other.length;
    for (Index k = 0; k < (each_code ? alphabet : other.length); ++k) {
      const Code letter = each_code ? static_cast<Code>(k) : other.codes[k];
      PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
        of[letter][w] = places_of(letter, held.codes + w * kLettersPerWord);
      }
    }
  }
  Word of[kNoCode][kWords];
};

template <int kWords>
class Line {
 public:
  // The first `free` letters in the words may hang over at no cost.
  PAIRALIGN_INLINE explicit Line(Index free) {
    PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) words[w].pv = ~places_before(free, w);
  }

  // Moves on a line, whose edge costs one more unless `is_free`. Gives the last word's step.
  PAIRALIGN_INLINE MyersStep<Word> advance(const Word* places, bool is_free, Recorded* recorded) {
    MyersStep<Word> step{};
    PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
      step = words[w].advance(places[w], w ? step.carry() : MyersCarry<Word>{is_free, 0});
      recorded[w] = {step.d0, words[w].pv, step.not_ph};
    }
    return step;
  }

  // The cost at a place, less that at the edge.
  PAIRALIGN_INLINE Index rise_to(Index place) const {
    Index rise = 0;
    PAIRALIGN_UNROLL for (int w = 0; w < kWords; ++w) {
      rise += rise_over(words[w], places_before(place, w));
    }
    return rise;
  }

  MyersColumn<Word> words[kWords];
};

template <int kWords>
Index distance(Letters held, Letters other, int alphabet) {
  const Places<kWords> places(held, other, alphabet);
  Line<kWords> line(0);
  Recorded ignored[kWords];
  for (Index k = 0; k < other.length; ++k) line.advance(places.of[other.codes[k]], false, ignored);
  return other.length + line.rise_to(held.length);
}

// Equal letters at either end never change a global distance, and may save whole words.
Index distance(const Pair& pair) {
  const Index shorter = std::min(pair.rows, pair.columns);
  const Index start = matching(pair.target, pair.query);
  const Index end =
      count_matches<true>(pair.target + pair.rows, pair.query + pair.columns, shorter - start);
  Letters held{pair.target + start, pair.rows - start - end};
  Letters other{pair.query + start, pair.columns - start - end};
  if (start + end == shorter) return held.length + other.length;
  if (!words_hold_target(held.length, other.length)) std::swap(held, other);
  constexpr Index (*kBySize[])(Letters, Letters, int) = {distance<1>, distance<2>, distance<3>,
                                                         distance<4>};
  return kBySize[words_for(held.length) - 1](held, other, pair.alphabet);
}

// The table with the held sequence as its target. Scores are negated costs.
struct Table {
  Letters held, other;
  Overhangs free;
  Recorded* recorded;
  Index stride;  // From one line's record to the next.
  End in_last_line{}, at_last_place{};
};

template <int kWords>
void fill(Table& table, int alphabet) {
  const Letters held = table.held, other = table.other;
  const Overhangs free = table.free;
  const Index stride = table.stride;
  const Places<kWords> places(held, other, alphabet);
  Line<kWords> line(free.target_start);
  const int last_bit = (held.length - 1) % kLettersPerWord;
  Score score = free.target_start - held.length;
  End end;
  Recorded* recorded = table.recorded;
  for (Index k = 0; k < other.length; ++k, recorded += stride) {
    if (k >= other.length - free.query_end) end.offer(score, held.length, k);
    const auto step = line.advance(places.of[other.codes[k]], k < free.query_start, recorded);
    score += Score(step.not_ph >> last_bit & 1) + Score(step.mh >> last_bit & 1) - 1;
  }
  table.at_last_place = end;
  for (Index place = held.length - free.target_end; place <= held.length; ++place)
    table.in_last_line.offer(free.query_start - other.length - line.rise_to(place), place,
                             other.length);
}

struct Cell {
  bool paired(Score pair) const { return pair == 0 || !(words.d0 >> bit & 1); }
  unsigned deleted() const { return (by_target ? words.pv : ~words.not_ph) >> bit & 1; }
  unsigned inserted() const { return (by_target ? ~words.not_ph : words.pv) >> bit & 1; }
  unsigned opens_down() const { return 1; }
  unsigned opens_right() const { return 1; }
  const Recorded& words;
  unsigned bit;
  bool by_target;
};

struct Cells {
  Cell at(Index i, Index j) const {
    const auto place = static_cast<unsigned>((by_target ? i : j) - 1);
    return {recorded[((by_target ? j : i) - 1) * stride + place / 64], place % 64, by_target};
  }
  const Recorded* recorded;
  Index stride;
  bool by_target;
};

[[gnu::noinline]] Path with_ends(const ScaledScoring& scoring, const Options& options,
                                 const Pair& pair, bool trace) {
  const bool by_target = words_hold_target(pair.rows, pair.columns);
  const Letters target{pair.target, pair.rows}, query{pair.query, pair.columns};
  const Letters held = by_target ? target : query, other = by_target ? query : target;
  const Index words = words_for(held.length);
  const SmallBuffer<Recorded, 1024> recorded(trace ? other.length * words : words);
  Table table{held, other, by_target ? pair.free : pair.free.transposed(), recorded.data(),
              trace ? words : 0};
  constexpr void (*kBySize[])(Table&, int) = {fill<1>, fill<2>, fill<3>, fill<4>};
  kBySize[words - 1](table, pair.alphabet);

  End end = table.in_last_line, rival = table.at_last_place;
  if (!by_target) std::swap(end.i, end.j), std::swap(rival.i, rival.j);
  if (rival.score > end.score ||
      (rival.score == end.score && std::pair(rival.i, rival.j) < std::pair(end.i, end.j)))
    end = rival;
  end.score *= -scoring.mismatch;
  if (end.score < options.min_score) return {};
  if (!trace) return {end.score, {}};
  Traceback traceback(scoring, options, pair, end);
  traceback.skip_matches();
  traceback.through(Cells{recorded.data(), words, by_target}, 0, 0);
  return traceback.finish();
}

// One word that slides down the target. The cells just outside it are reached by gaps from inside,
// so every cost is that of a real path.
class Window {
 public:
  static constexpr Index kStep = 8;  // Columns between moves.

  explicit Window(const Pair& pair) : pair_(pair), line_(0) {}

  Index top() const { return top_; }

  // Fills the next kStep columns, or those that are left.
  PAIRALIGN_INLINE void advance(Index from, Recorded* recorded, Index stride) {
    const Code *const target = pair_.target + top_, *const query = pair_.query + from;
    const Index count = std::min(kStep, pair_.columns - from);
    for (Index k = 0; k < count; ++k) {
      const Word places = places_of(query[k], target);
      line_.advance(&places, false, recorded + k * stride);
    }
    at_top_ += count;
  }

  // By fewer than 64 rows.
  PAIRALIGN_INLINE void move_down(Index rows) {
    MyersColumn<Word>& word = line_.words[0];
    at_top_ += rise_over(word, (Word{1} << rows) - 1);
    word = {~(~word.pv >> rows), word.mv >> rows};
    top_ += rows;
  }

  // In the last column filled, at a row that is not above the window.
  PAIRALIGN_INLINE Index cost(Index row) const {
    return at_top_ + line_.rise_to(row - top_) + std::max<Index>(row - top_ - kLettersPerWord, 0);
  }

  // Costs fall by about one a row towards the cheapest, and then rise likewise.
  PAIRALIGN_INLINE Index cheapest_row() const {
    return top_ + (kLettersPerWord - line_.rise_to(kLettersPerWord)) / 2;
  }

 private:
  const Pair& pair_;
  Line<1> line_;
  Index top_ = 0, at_top_ = 0;
};
static_assert(kBandDiagonals == kLettersPerWord - Window::kStep);

// The window covers the diagonals from `highest` - kBandDiagonals to `highest`.
struct BandCells {
  Index top_at(Index column) const {
    return std::max<Index>((column & -Window::kStep) - highest, 0);
  }
  Cell at(Index i, Index j) const {
    return {recorded[j - 1], static_cast<unsigned>(i - 1 - top_at(j - 1)), true};
  }
  const Recorded* recorded;
  Index highest;
};

}  // namespace

std::optional<Path> myers_band(const ScaledScoring& scoring, const Options& options,
                               const Pair& pair, bool trace, std::optional<Index>& edits,
                               Progress& progress) {
  const Index excess = pair.columns - pair.rows, margin = (kBandDiagonals - std::abs(excess)) / 2;
  // A path that leaves the band goes one diagonal past the margin and comes back, so it costs more
  // than this. A best path within it therefore has all its ties in the band too.
  const Index most = std::abs(excess) + 2 * margin + 1;
  const SmallBuffer<Recorded, 1024> recorded(trace ? pair.columns : 1);
  const BandCells cells{recorded.data(), std::max<Index>(excess, 0) + margin};
  Window window(pair);
  Index from = 0, cost = 0;
  // Cost never falls along the last cell's diagonal. Late on, it is still worth having as a bound.
  for (; from < pair.columns && (cost <= most || cost * pair.columns <= 2 * most * from);
       from += Window::kStep) {
    window.move_down(cells.top_at(from) - window.top());
    window.advance(from, &recorded[trace * from], trace);
    cost = window.cost(std::max<Index>(std::min(from + Window::kStep, pair.columns) - excess, 0));
  }
  progress.add_cells("myers band", from * kLettersPerWord);
  if (from >= pair.columns) edits = cost;
  if (cost > most) return std::nullopt;
  const End end{cost * scoring.mismatch, pair.rows, pair.columns};
  if (end.score < options.min_score) return Path{};
  if (!trace) return Path{end.score, {}};
  Traceback traceback(scoring, options, pair, end);
  traceback.skip_matches();
  traceback.through(cells, 0, 0);
  return traceback.finish();
}

std::optional<Index> myers_bound(const Pair& pair, Index columns, Progress& progress) {
  // Unrelated DNA costs over half an edit a letter, so a dearer stretch has lost the path.
  constexpr Index kStretch = 256, kDearestStretch = 110;
  constexpr Index kRowsAbove = (kLettersPerWord - Window::kStep) / 2;
  Window window(pair);
  Recorded ignored;
  for (Index first = 0, before = 0, wanted = 0; first < columns; first += kStretch) {
    const Index last = std::min(first + kStretch, columns);
    for (Index from = first; from < last; from += Window::kStep) {
      window.move_down(std::max<Index>(wanted - window.top(), 0));
      // Deciding a step ahead spares the next letters a wait for these costs.
      wanted = std::min(window.cheapest_row() + Window::kStep - kRowsAbove, pair.rows);
      window.advance(from, &ignored, 0);
    }
    progress.add_cells("myers band", (last - first) * kLettersPerWord);
    const Index cost = window.cost(window.cheapest_row());
    if (cost - std::exchange(before, cost) > kDearestStretch) return std::nullopt;
  }
  return window.cost(columns < pair.columns ? window.cheapest_row() : pair.rows);
}

Path myers_words(const ScaledScoring& scoring, const Options& options, const Pair& pair, bool trace,
                 Progress& progress) {
  progress.add_cells("myers words", pair.rows * pair.columns);
  if (trace || !pair.free.none()) return with_ends(scoring, options, pair, trace);
  const Score score = distance(pair) * scoring.mismatch;
  return {score < options.min_score ? kRejected : score, {}};
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
