// The local table as a grid of tiles, of which only the edges and the best score are kept. A hit
// strikes out its pairs. The tiles that hold them are filled again, and then only those tiles
// whose top or left edge has changed.
//
// Recurrence, for each gap piece, leaving out the diagonal where the pair is struck out:
//
//     best       = max(0, diagonal + pair, deletion, insertion)
//     deletion'  = max(deletion - extend, best - open - extend)      passed down
//     insertion' = max(insertion - extend, best - open - extend)     passed right
//
// A tile is filled by anti-diagonals, whose cells are independent, so the compiler vectorises it.
//
// No overflow. Nothing falls below -2 * largest_step. A tile rises above its edges by at most
// side * best_pair, and is filled only if that fits; otherwise the grid starts again with wider
// scores. That can happen only before the first hit, since striking out pairs raises no score.
//
// Tie rule. Every tile holds exactly what a fresh fill of the whole table would. The end is the
// first best cell by row and then by column, and the traceback reads the scores themselves.
#include "tiled/top_local.hpp"

#include <array>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace pairalign {

class TopLocal::Grid {
 public:
  virtual ~Grid() = default;
  // Nothing if the scores need wider integers.
  virtual std::optional<Path> next(Progress& progress) = 0;
};

namespace {

constexpr const char* kName = "top-local tiles";

Index tiles_along(Index length, Index side) { return (length + side - 1) / side; }

// Whether integers of `bytes` bytes can fill a tile whose edges score at most `best`.
bool fits(int bytes, const ScaledScoring& scoring, Score best, Index side) {
  if (bytes == 8) return true;  // Python keeps every score within 10^15.
  const Score largest = (Score{1} << (8 * bytes - 1)) - 1;
  return 2 * scoring.largest_step() <= largest &&
         best + side * std::max<Score>(scoring.best_pair, 0) <= largest;
}

template <class T, int kPieces>
class TypedGrid final : public TopLocal::Grid {
 public:
  TypedGrid(const ScaledScoring& scoring, const Options& options, const Pair& pair, Index side)
      : scoring_(scoring),
        options_(options),
        pair_(pair),
        height_(std::min(side, pair.rows)),
        width_(std::min(side, pair.columns)),
        down_(tiles_along(pair.rows, side)),
        across_(tiles_along(pair.columns, side)),
        tiles_(down_ * across_),
        tops_(down_ + 1, blank_edge(pair.columns)),
        lefts_(across_ + 1, blank_edge(pair.rows)),
        cells_(height_ * width_),
        target_(height_ + 1),
        query_(width_),
        paired_(height_ + 1),
        bottom_(blank_edge(width_)),
        right_(blank_edge(height_)) {
    for (auto& diagonal : diagonals_) diagonal.resize(height_ + 1);
    for (auto& deletion : deletions_) deletion.resize(width_);
  }

  std::optional<Path> next(Progress& progress) override {
    if (!refresh(progress)) return {};
    const End end = best_end(progress);
    if (end.score < std::max<Score>(options_.min_score, 1)) return Path{};
    Traceback traceback(scoring_, options_, pair_, end);
    traceback.check_every_pair();
    while (!traceback.finished()) {
      const Place at = place((traceback.i - 1) / height_, (traceback.j - 1) / width_);
      fill<true>(at, progress);
      traceback.through(Recorded{*this, at}, at.top, at.left);
    }
    Path path = traceback.finish();
    strike(path);
    return path;
  }

 private:
  // A row or column between tiles: its scores, and the gaps that cross it into the next cell.
  struct Edge {
    std::vector<T> best;
    std::array<std::vector<T>, kPieces> gaps;
  };

  struct Tile {
    bool stale = true;
    T best = 0;
    End end;                                      // Its first best cell, once that has been needed.
    std::vector<std::pair<Index, Index>> struck;  // (anti-diagonal, row) in the tile, sorted.
  };

  // Tile (down, across) has the cells below row `top` and right of column `left`.
  struct Place {
    Index down, across, top, left, rows, columns;
  };

  struct Kept {
    T best, paired, deletion[kPieces], insertion[kPieces];
  };

  // The tile that was last filled with `fill<true>`, as Traceback reads it.
  struct Recorded {
    struct Cell {
      const ScaledScoring& scoring;
      const Kept& kept;

      bool paired(Score) const { return kept.paired == kept.best; }
      unsigned deleted() const { return explaining(kept.deletion); }
      unsigned inserted() const { return explaining(kept.insertion); }
      unsigned opens_down() const { return opening(kept.deletion); }
      unsigned opens_right() const { return opening(kept.insertion); }

      unsigned explaining(const T* gaps) const {
        unsigned pieces = 0;
        for (int p = 0; p < kPieces; ++p) pieces |= unsigned{gaps[p] == kept.best} << p;
        return pieces;
      }
      unsigned opening(const T* gaps) const {
        unsigned pieces = 0;
        for (int p = 0; p < kPieces; ++p) {
          pieces |= unsigned{kept.best - scoring.gaps[p].open >= gaps[p]} << p;
        }
        return pieces;
      }
    };

    Cell at(Index i, Index j) const {
      return {grid.scoring_, grid.kept(i - place.top, j - place.left)};
    }

    const TypedGrid& grid;
    Place place;
  };

  T first_letter(int piece) const {
    return static_cast<T>(scoring_.gaps[piece].open + scoring_.gaps[piece].extend);
  }

  Edge blank_edge(Index length) const {
    Edge edge;
    edge.best.resize(length + 1);
    for (int p = 0; p < kPieces; ++p) edge.gaps[p].assign(length + 1, -first_letter(p));
    return edge;
  }

  Place place(Index down, Index across) const {
    const Index top = down * height_, left = across * width_;
    const Index rows = std::min(height_, pair_.rows - top);
    return {down, across, top, left, rows, std::min(width_, pair_.columns - left)};
  }

  Tile& tile(Index down, Index across) { return tiles_[down * across_ + across]; }
  Kept& kept(Index i, Index j) const { return cells_[(i - 1) * width_ + j - 1]; }

  // Fills every stale tile. False if the scores need wider integers.
  bool refresh(Progress& progress) {
    progress.expect(
        static_cast<double>(height_ * width_) *
        std::count_if(tiles_.begin(), tiles_.end(), [](const Tile& t) { return t.stale; }));
    T highest = 0;
    for (Index down = 0; down < down_; ++down) {
      for (Index across = 0; across < across_; ++across) {
        Tile& here = tile(down, across);
        if (!here.stale) continue;
        if (!filled_ && !fits(sizeof(T), scoring_, highest, std::min(height_, width_)))
          return false;
        const Place at = place(down, across);
        here.best = fill<false>(at, progress);
        here.end = {};
        here.stale = false;
        highest = std::max(highest, here.best);
        pass_on(at);
      }
    }
    filled_ = true;
    return true;
  }

  // Stores the edges of the tile just filled, and marks the neighbours that they change.
  void pass_on(const Place& at) {
    Edge& below = tops_[at.down + 1];
    const bool corner = below.best[at.left + at.columns] != bottom_.best[at.columns];
    const auto mark = [&](Index down, Index across) {
      if (down < down_ && across < across_) tile(down, across).stale = true;
    };
    if (replace(below, at.left, bottom_, at.columns)) mark(at.down + 1, at.across);
    if (replace(lefts_[at.across + 1], at.top, right_, at.rows)) mark(at.down, at.across + 1);
    if (corner) mark(at.down + 1, at.across + 1);
  }

  // Copies items 1 to `count` of `fresh` into `edge` after `offset`. True if any differs.
  static bool replace(Edge& edge, Index offset, const Edge& fresh, Index count) {
    bool changed = false;
    const auto copy = [&](const std::vector<T>& from, std::vector<T>& to) {
      changed |= !std::equal(from.data() + 1, from.data() + 1 + count, to.data() + offset + 1);
      std::copy_n(from.data() + 1, count, to.data() + offset + 1);
    };
    copy(fresh.best, edge.best);
    for (int p = 0; p < kPieces; ++p) copy(fresh.gaps[p], edge.gaps[p]);
    return changed;
  }

  End best_end(Progress& progress) {
    const auto lower = [](const Tile& a, const Tile& b) { return a.best < b.best; };
    const auto leader = std::max_element(tiles_.begin(), tiles_.end(), lower);
    End end;
    if (leader == tiles_.end() || leader->best == 0) return end;
    // A tile further along the leader's row may reach the same score in an earlier row of cells.
    const Index down = (leader - tiles_.begin()) / across_;
    for (Index across = 0; across < across_; ++across) {
      Tile& here = tile(down, across);
      if (here.best != leader->best) continue;
      if (here.end.score == kRejected) here.end = first_best(place(down, across), progress);
      if (end.score == kRejected || here.end.i < end.i) end = here.end;
    }
    return end;
  }

  End first_best(const Place& at, Progress& progress) {
    fill<true>(at, progress);
    End end;
    for (Index i = 1; i <= at.rows; ++i) {
      for (Index j = 1; j <= at.columns; ++j) end.offer(kept(i, j).best, at.top + i, at.left + j);
    }
    return end;
  }

  // A path is in the sequences' own direction, even if the grid has them reversed.
  void strike(const Path& path) {
    Index target = path.target_start, query = path.query_start;
    for (const Run run : path.runs) {
      const char symbol = operation_of(run);
      for (Index length = length_of(run); length > 0;
           --length, target += symbol != 'I', query += symbol != 'D') {
        if (symbol == 'I' || symbol == 'D') continue;
        const Index i = options_.backwards ? pair_.rows - 1 - target : target;
        const Index j = options_.backwards ? pair_.columns - 1 - query : query;
        Tile& here = tile(i / height_, j / width_);
        here.struck.emplace_back(i % height_ + j % width_ + 2, i % height_ + 1);
        here.stale = true;
      }
    }
    for (Tile& here : tiles_) {
      if (here.stale) std::sort(here.struck.begin(), here.struck.end());
    }
  }

  // Fills a tile from its edges into bottom_ and right_, and returns its best score.
  // Anti-diagonal d has the cells (i, d - i). What belongs to a row is indexed by i. What belongs
  // to a column is stored last column first, so that it too advances with i.
  template <bool kKeep>
  T fill(const Place& at, Progress& progress) {
    const Edge &top = tops_[at.down], &left = lefts_[at.across];
    std::copy_n(pair_.target + at.top, at.rows, target_.begin() + 1);
    std::reverse_copy(pair_.query + at.left, pair_.query + at.left + at.columns, query_.begin());
    for (int p = 0; p < kPieces; ++p) {
      const T* deletions = top.gaps[p].data() + at.left + 1;
      std::reverse_copy(deletions, deletions + at.columns, deletions_[p].begin());
      std::copy_n(left.gaps[p].data() + at.top, at.rows + 1, right_.gaps[p].begin());
    }
    const auto& struck = tile(at.down, at.across).struck;
    auto next_struck = struck.begin();
    T best = 0;
    for (Index d = 0; d <= at.rows + at.columns; ++d) {
      // This array holds anti-diagonal d - 2, the only one whose scores are needed.
      T* scores = diagonals_[d % 2].data();
      const Index first = std::max<Index>(1, d - at.columns), last = std::min(at.rows, d - 1);
      if (first <= last) {
        const Index count = last - first + 1, column = at.columns - (d - first);
        add_pairs(scores + first - 1, &target_[first], &query_[column], &paired_[first], count);
        for (; next_struck != struck.end() && next_struck->first == d; ++next_struck) {
          // No better than a fresh start, where a traceback stops.
          paired_[next_struck->second] = 0;
        }
        if (kKeep) keep_inputs(d, first, count, column);
        best = std::max(best, advance(&paired_[first], scores + first, &deletions_[0][column],
                                      &right_.gaps[0][first], &deletions_[kPieces - 1][column],
                                      &right_.gaps[kPieces - 1][first], count));
        for (Index i = first; kKeep && i <= last; ++i) kept(i, d - i).best = scores[i];
        if (last == at.rows) bottom_.best[d - last] = scores[last];
        if (d - first == at.columns) right_.best[first] = scores[first];
      }
      if (d <= at.columns) scores[0] = top.best[at.left + d];
      if (d >= 1 && d <= at.rows) scores[d] = left.best[at.top + d];
    }
    for (int p = 0; p < kPieces; ++p) {
      std::reverse_copy(deletions_[p].data(), deletions_[p].data() + at.columns,
                        bottom_.gaps[p].begin() + 1);
    }
    progress.add_cells(kName, at.rows * at.columns);
    return best;
  }

  void add_pairs(const T* __restrict diagonal, const T* __restrict target,
                 const T* __restrict query, T* __restrict paired, Index count) const {
    if (scoring_.has_matrix()) {
      const Score* matrix = scoring_.matrix.data();
      const int letters = scoring_.letters;
      for (Index k = 0; k < count; ++k) {
        paired[k] = static_cast<T>(diagonal[k] + matrix[target[k] * letters + query[k]]);
      }
      return;
    }
    const T match = static_cast<T>(scoring_.match), mismatch = static_cast<T>(scoring_.mismatch);
    for (Index k = 0; k < count; ++k) {
      paired[k] = static_cast<T>(diagonal[k] + (target[k] == query[k] ? match : mismatch));
    }
  }

  // One anti-diagonal. With one piece, the second deletions and insertions are not touched.
  T advance(const T* __restrict paired, T* __restrict scores, T* __restrict deletion,
            T* __restrict insertion, T* __restrict deletion2, T* __restrict insertion2,
            Index count) const {
    const auto larger = [](T a, T b) { return a > b ? a : b; };
    const auto passed = [&](T gap, T extend, T best, T first) {
      return larger(static_cast<T>(gap - extend), static_cast<T>(best - first));
    };
    const T first = first_letter(0), extend = static_cast<T>(scoring_.gaps[0].extend);
    const T first2 = first_letter(1), extend2 = static_cast<T>(scoring_.gaps[1].extend);
    T highest = 0;
    for (Index k = 0; k < count; ++k) {
      T best = larger(larger(paired[k], 0), larger(deletion[k], insertion[k]));
      if constexpr (kPieces == 2) {
        best = larger(best, larger(deletion2[k], insertion2[k]));
        deletion2[k] = passed(deletion2[k], extend2, best, first2);
        insertion2[k] = passed(insertion2[k], extend2, best, first2);
      }
      deletion[k] = passed(deletion[k], extend, best, first);
      insertion[k] = passed(insertion[k], extend, best, first);
      scores[k] = best;
      highest = larger(highest, best);
    }
    return highest;
  }

  void keep_inputs(Index d, Index first, Index count, Index column) {
    for (Index k = 0, i = first; k < count; ++k, ++i) {
      Kept& cell = kept(i, d - i);
      cell.paired = paired_[i];
      for (int p = 0; p < kPieces; ++p) {
        cell.deletion[p] = deletions_[p][column + k];
        cell.insertion[p] = right_.gaps[p][i];
      }
    }
  }

  const ScaledScoring& scoring_;
  const Options& options_;
  const Pair& pair_;
  const Index height_, width_;  // Of a whole tile, in cells.
  const Index down_, across_;   // Of the grid, in tiles.
  std::vector<Tile> tiles_;
  std::vector<Edge> tops_, lefts_;  // Of each row and column of tiles, and one more.
  bool filled_ = false;

  // The tile being filled. Letters are as wide as scores, to share their vector lanes.
  Buffer<Kept> cells_;
  std::vector<T> target_, query_, paired_, diagonals_[2], deletions_[kPieces];
  Edge bottom_, right_;
};

// What a grid stores if its scores come to be as wide as they possibly can.
double bytes_needed(const ScaledScoring& scoring, const Pair& pair, Index side) {
  constexpr double kPerTile = 64;
  int bytes = 2;
  while (!fits(bytes, scoring, 0, std::min(pair.rows, pair.columns) + side)) bytes *= 2;
  const double down = tiles_along(pair.rows, side), across = tiles_along(pair.columns, side);
  const double edges = (down + 1) * pair.columns + (across + 1) * pair.rows;
  const double kept = 2.0 * std::min(side, pair.rows) * std::min(side, pair.columns);
  return (edges + kept) * (1 + scoring.pieces) * bytes + down * across * kPerTile;
}

// Small tiles spare work after a hit and large ones spare edges; 256 is fastest where it fits.
Index choose_side(const ScaledScoring& scoring, const Pair& pair, Index max_memory) {
  double least = std::numeric_limits<double>::infinity();
  for (const Index side : {256, 512, 1024, 2048, 4096, 8192, 16384, 128, 64, 32, 16}) {
    const double needed = bytes_needed(scoring, pair, side);
    if (needed <= static_cast<double>(max_memory)) return side;
    least = std::min(least, needed);
  }
  const char* unit = "KMG";
  for (least /= 1024; least >= 10000 && unit[1]; least /= 1024) ++unit;
  throw BudgetError("at least " + std::to_string(static_cast<Index>(least) + 1) + *unit);
}

template <class T>
std::unique_ptr<TopLocal::Grid> grid_of(const ScaledScoring& scoring, const Options& options,
                                        const Pair& pair, Index side) {
  if (scoring.pieces == 2) return std::make_unique<TypedGrid<T, 2>>(scoring, options, pair, side);
  return std::make_unique<TypedGrid<T, 1>>(scoring, options, pair, side);
}

}  // namespace

TopLocal::TopLocal(const Scorings& scorings, const Options& options, Letters target, Letters query,
                   Index side)
    : options_(options),
      pair_(target, query, options),
      scoring_(scorings.for_alphabet(pair_.alphabet)),
      side_(side > 0 ? side : choose_side(scoring_, pair_, options.max_memory)) {
  scorings.check(pair_.alphabet);
  if (!options.boundary.is_local()) throw std::invalid_argument("top_local needs local mode");
}

TopLocal::~TopLocal() = default;

Path TopLocal::next(Progress& progress) {
  for (;; bytes_ *= 2) {
    if (!fits(bytes_, scoring_, 0, 0)) continue;
    if (!grid_) grid_ = make_grid();
    if (auto path = grid_->next(progress)) return *std::move(path);
    grid_.reset();
  }
}

std::unique_ptr<TopLocal::Grid> TopLocal::make_grid() const {
  if (bytes_ == 2) return grid_of<std::int16_t>(scoring_, options_, pair_, side_);
  if (bytes_ == 4) return grid_of<std::int32_t>(scoring_, options_, pair_, side_);
  return grid_of<std::int64_t>(scoring_, options_, pair_, side_);
}

}  // namespace pairalign
