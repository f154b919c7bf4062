// One pair, with one sequence laid out in stripes (Farrar, 2007): each lane has `depth`
// consecutive letters of it. Each letter of the other sequence gives a line of the table.
//
// Recurrence. `across` is the best gap from the line before, and `along` the best within the lane:
//
//     paired  = max(diagonal + pair, across)
//     held    = max(paired, along)
//     across' = max(across - extend, paired - open - extend), and along' likewise
//
// Gaps that come from earlier lanes are found afterwards by a scan (Snytsar, 2019), and kept beside
// the line as its `carry`. So cell k of a lane scores max(held[k], carry - k * extend, least),
// which the next line works out as it reads it. No gap across directly follows one along; the two
// can change places at no cost, so every cell still has its true score.
//
// No overflow. The least score is 0 in local mode, and otherwise that of a gap for each sequence.
// It is stored with room below for a pair, a gap's first letter and one more. A score climbs by at
// most best_pair a line, and each line is checked against a ceiling.
//
// Tie rule. The end is the first best cell by row and then column, and the traceback reads true
// scores. It keeps two blocks of lines, and fills any other again from that block's checkpoint.
#include "kernels/stripes.hpp"

#include <limits>

#include "kernels/interleave.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

constexpr Index kBlockBytes = 256 << 10;  // Two blocks stay in the level-2 cache.
constexpr Index kCellsPerLook = 16;       // In each lane, between two looks at the carry.
constexpr int kTableLetters = 31;         // For look_up, which has one more entry for padding.

Score stored_least(const ScaledScoring& scoring) {
  return std::max<Score>(-scoring.worst_pair, 0) + scoring.gap_cost(1) + scoring.gaps[0].extend;
}

Score stored_zero(const ScaledScoring& scoring, const Options& options, const Pair& pair) {
  if (options.boundary.is_local()) return stored_least(scoring);
  return stored_least(scoring) +
         std::min(
             scoring.gap_cost(pair.rows - pair.free.target_start) + scoring.gap_cost(pair.columns),
             scoring.gap_cost(pair.columns - pair.free.query_start) + scoring.gap_cost(pair.rows));
}

// Every stored value is at least 0.
template <class T>
class Stripes {
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kScans = __builtin_ctz(kWidth);
  static constexpr Score kLargest = std::numeric_limits<T>::max();

 public:
  Stripes(const ScaledScoring& scoring, const Options& options, const Pair& pair,
          Progress& progress)
      : scoring_(scoring),
        progress_(progress),
        by_target_(stripes_target(scoring, pair.rows, pair.columns)),
        free_(by_target_ ? pair.free : pair.free.transposed()),
        striped_(by_target_ ? Letters{pair.target, pair.rows} : Letters{pair.query, pair.columns}),
        other_(by_target_ ? Letters{pair.query, pair.columns} : Letters{pair.target, pair.rows}),
        first_end_(other_.length - (options.boundary.is_local() ? 0 : free_.query_end)),
        alphabet_(pair.alphabet),
        depth_((striped_.length + kWidth - 1) / kWidth),
        cells_(depth_ * kWidth),
        line_size_(cells_ + 2 * kWidth),
        least_(stored_least(scoring)),
        zero_(stored_zero(scoring, options, pair)),
        memory_((alphabet_ + 2) * cells_ + line_size_),
        letters_(memory_.data()),
        across_(letters_ + cells_),
        line_(across_ + cells_),
        profile_(line_ + line_size_) {
    for (Index k = 0; k < cells_; k += kWidth) {
      store(letters_ + k, splat<T>(alphabet_ <= kTableLetters ? kTableLetters : kNoCode));
    }
    for (Index k = 0; k < line_size_; k += kWidth) store(line_ + k, splat(static_cast<T>(least_)));
    each_letter([letters = letters_, codes = striped_.codes](Index place, Index at) {
      letters[place] = codes[at];
    });
    if (zero_ > least_) {
      each_letter([&](Index place, Index at) {
        line_[place] = static_cast<T>(zero_ + edge(at + 1, free_.target_start));
      });
    }
    for (Index k = 0; k < cells_; k += kWidth)
      store(across_ + k, load(line_ + k) - static_cast<T>(scoring.gap_cost(1)));
    if (first_end_ == 0) offer_early(0, edge(striped_.length, free_.target_start));
    for (int scan = 0; scan < kScans; ++scan) {
      const Score decay = std::min((depth_ << scan) * scoring.gaps[0].extend, kLargest);
      store(decay_[scan], splat(static_cast<T>(decay)));
    }
  }

  // Fills the table in place, and gives its best score.
  Score fill_all() {
    constexpr Index kLinesPerPoll = 1 << 12;
    Score best = 0;
    for (Index first = 0; first < other_.length; first += kLinesPerPoll) {
      const Score found =
          fill(first, std::min(kLinesPerPoll, other_.length - first), line_, line_, 0);
      if (found == kOverflow) return kOverflow;
      best = std::max(best, found);
    }
    return best;
  }

  // False if the blocks and their checkpoints would take more than `most_bytes`.
  bool make_blocks(Index wanted_bytes, Index most_bytes) {
    const Index line_bytes = line_size_ * Index{sizeof(T)};
    while (lines_per_block() < other_.length &&
           (lines_per_block() * lines_per_block() < other_.length ||
            2 * lines_per_block() * line_bytes <= wanted_bytes)) {
      ++block_shift_;
    }
    blocks_ = ((other_.length - 1) >> block_shift_) + 1;
    const Index lines = std::min(2 * lines_per_block(), other_.length) + 2 * blocks_;
    if (lines * line_bytes > most_bytes) return false;
    checkpoints_.reserve(lines * line_size_);
    kept_ = checkpoints_.data() + 2 * blocks_ * line_size_;
    return true;
  }

  End find_end(bool local) {
    const SmallBuffer<Score, 64> records(blocks_);
    End end{0, 0, 0};
    const T* last = line_;
    for (Index block = 0; block < blocks_; ++block) {
      std::copy_n(across_, cells_, checkpoint(block));
      std::copy_n(last, line_size_, checkpoint(block) + cells_);
      // A large table is filled in place, since few of its blocks will be read.
      records[block] =
          blocks_ <= 2 ? keep(block) : fill(block << block_shift_, size(block), line_, line_, 0);
      if (records[block] == kOverflow) return {kOverflow};
      if (blocks_ == 2) last = line(lines_per_block() - 1);
      end.score = std::max(end.score, records[block]);
    }
    if (!local) return end_on_border();
    for (Index block = 0; block < blocks_ && end.score > 0; ++block) {
      if (records[block] < end.score) continue;
      for (Index number = block << block_shift_, n = size(block); n-- > 0; ++number) {
        const Index at = first_with(line(number), end.score) + 1;
        if (at > striped_.length) continue;
        if (!by_target_) return {end.score, number + 1, at};
        if (end.i == 0 || at < end.i) end.i = at, end.j = number + 1;
      }
    }
    return end;
  }

  End end_on_border() {
    const Index rows = (by_target_ ? striped_ : other_).length,
                columns = (by_target_ ? other_ : striped_).length;
    const Overhangs free = by_target_ ? free_ : free_.transposed();
    End end;
    for (Index i = rows - by_target_ * free.target_end; i < rows; ++i)
      end.offer(at(i, columns), i, columns);
    end.offer(early_.score, early_.i, early_.j);
    for (Index j = columns - !by_target_ * free.query_end; j <= columns; ++j)
      end.offer(at(rows, j), rows, j);
    return end;
  }

  Score at(Index i, Index j) {
    if (!by_target_) std::swap(i, j);
    if (i == 0 || j == 0) return edge(i, free_.target_start) + edge(j, free_.query_start);
    return score_in(line(j - 1), i);
  }

 private:
  Score edge(Index length, Index free) const {
    return length > free ? -scoring_.gaps[0].open - (length - free) * scoring_.gaps[0].extend : 0;
  }

  void offer_early(Index lines, Score score) {
    by_target_ ? early_.offer(score, striped_.length, lines)
               : early_.offer(score, lines, striped_.length);
  }

  Score score_in(const T* cells, Index letters) const {
    // Division is much quicker in 32 bits.
    const auto place = static_cast<std::uint32_t>(letters - 1);
    const Index lane = place / static_cast<std::uint32_t>(depth_), k = place - lane * depth_;
    const Score carried = cells[cells_ + lane] - k * scoring_.gaps[0].extend;
    return std::max<Score>({cells[k * kWidth + lane], carried, least_}) - zero_;
  }

  template <class Visit>
  void each_letter(Visit visit) const {
    const Index depth = depth_, length = striped_.length;
    for (Index at = 0, lane = 0; at < length; ++lane) {
      const Index end = std::min(at + depth, length);
      for (Index place = lane; at < end; place += kWidth) visit(place, at++);
    }
  }

  // Every letter's scores against a query that has its own at each position, by transposing those.
  [[gnu::noinline]] void make_profiles_from_bytes() {
    constexpr int kBytes = ScaledScoring::kPositionBytes;
    const auto* bytes = reinterpret_cast<const Code*>(scoring_.bytes_by_position.data());
    alignas(kVectorBytes) std::int8_t by_letter[kBytes][kVectorBytes];
    for (Index row = 0; row < depth_; ++row) {
      Letters positions[kVectorBytes];
      for (Index lane = 0, at = row; at < striped_.length; ++lane, at += depth_)
        positions[lane] = {bytes + at * kBytes, kBytes};
      interleave(positions, kVectorBytes, kBytes, 0, by_letter[0]);
      for (int letter = 0; letter < alphabet_; ++letter)
        store(profile_ + letter * cells_ + row * kWidth, (V)load(by_letter[letter]));
    }
    for (int letter = 0; letter < alphabet_; ++letter) profiled_[letter] = true;
  }

  // One letter's scores against the stripes. Padding scores at most 0, so it sets no record.
  [[gnu::noinline]] void make_profile(Code letter) {
    if (sizeof(T) == 1 && !scoring_.bytes_by_position.empty()) return make_profiles_from_bytes();
    T* const scores = profile_ + letter * cells_;
    const auto against = [&](Code code) {
      return by_target_ ? scoring_.pair(code, letter) : scoring_.pair(letter, code);
    };
    if (!scoring_.has_matrix() && scoring_.mismatch <= 0) {
      const V match = splat(static_cast<T>(scoring_.match));
      const V mismatch = splat(static_cast<T>(scoring_.mismatch));
      for (Index k = 0; k < cells_; k += kWidth)
        store(scores + k, load(letters_ + k) == splat<T>(letter) ? match : mismatch);
    } else if (scoring_.is_profile()) {
      std::fill_n(scores, cells_, 0);
      const Score* const first = scoring_.position(0) + letter;
      const Index stride = scoring_.letters;
      each_letter(
          [=](Index place, Index at) { scores[place] = static_cast<T>(first[at * stride]); });
    } else if (alphabet_ <= kTableLetters && scoring_.largest_step() <= 127) {
      std::int8_t table[kTableLetters + 1] = {};
      for (int code = 0; code < alphabet_; ++code)
        table[code] = static_cast<std::int8_t>(against(static_cast<Code>(code)));
      for (Index k = 0; k < cells_; k += kWidth) {
        V found = (V)look_up(table, (Vector<std::int8_t>)load(letters_ + k));
        if constexpr (sizeof(T) == 2) found = (V)((UnsignedOf<V>)found << 8) >> 8;
        store(scores + k, found);
      }
    } else {
      std::fill_n(scores, cells_, 0);
      each_letter([&](Index place, Index at) {
        scores[place] = static_cast<T>(against(striped_.codes[at]));
      });
    }
    profiled_[letter] = true;
  }

  // Above this, a gap can cross more lanes than `scans_` steps of the scan cover, or a cell
  // overflow.
  V threshold() const {
    const Score ceiling = kLargest - std::max<Score>(scoring_.best_pair, 0);
    if (scans_ == kScans) return splat(static_cast<T>(ceiling));
    return splat(
        static_cast<T>(std::min(least_ + scoring_.gap_cost(1) + decay_[scans_][0], ceiling)));
  }

  template <int kScan = 0>
  PAIRALIGN_INLINE V scan(V carry, int scans) const {
    if constexpr (kScan < kScans) {
      if (kScan == scans) return carry;
      const V further = shift_up<1 << kScan>(less_or_zero(carry, load(decay_[kScan])));
      return scan<kScan + 1>(max(carry, further), scans);
    }
    return carry;
  }

  // Fills `count` lines after `before`, each `stride` on from the last, and gives their best score.
  // A line is its cells, its carry, and the best of each lane.
  [[gnu::noinline]] Score fill(Index first, Index count, const T* before, T* out, Index stride) {
    const V least = splat(static_cast<T>(least_));
    const V opening = splat(static_cast<T>(scoring_.gap_cost(1)));
    const V extend = splat(static_cast<T>(scoring_.gaps[0].extend));
    const V down_lane =
        splat(static_cast<T>(std::min((depth_ - 1) * scoring_.gaps[0].extend, kLargest)));
    const Index cells = cells_;
    T* const across = across_;
    // The edge of a line goes before its first lane.
    const auto edge_of = [&](Index number) {
      return static_cast<T>(zero_ + edge(number, free_.query_start));
    };
    V record = least, limit = threshold(), beside = max(V{edge_of(first)}, least);
    V carry = load(before + cells), last = load(before + cells - kWidth);
    for (Index number = first; number < first + count; ++number) {
      const Code letter = other_.codes[number];
      if (!profiled_[letter]) make_profile(letter);
      const T* const scores = profile_ + letter * cells;
      V diagonal = max(shift_up<1>(max(last, less_or_zero(carry, down_lane))), beside);
      if (number >= free_.query_start) beside = max(V{edge_of(number + 1)}, least);
      V along = beside - opening, best = beside;
      carry = max(carry, least);
      const auto fill_cells = [&](Index from, Index to, auto carries) {
        for (Index k = from; k < to; k += kWidth) {
          const V gap = load(across + k);
          const V paired = max(plus(diagonal, load(scores + k)), gap);
          diagonal = max(load(before + k), carry);
          if (carries) carry = max(carry - extend, least);
          best = max(best, paired);
          store(out + k, last = max(paired, along));
          const V opened = paired - opening;
          store(across + k, max(gap - extend, opened));
          along = max(along - extend, opened);
        }
      };
      // Between unrelated sequences, the gaps from earlier lanes soon die out.
      Index done = 0;
      do {
        const Index to = std::min(done + kCellsPerLook * kWidth, cells);
        fill_cells(std::exchange(done, to), to, std::true_type{});
      } while (done < cells && any_above(carry, least));
      fill_cells(done, cells, std::false_type{});
      for (; any_above(best, limit); ++scans_, limit = threshold()) {
        if (scans_ == kScans) return kOverflow;
      }
      carry = scan(shift_up<1>(along), scans_);
      record = max(record, best);
      store(out + cells, carry);
      store(out + cells + kWidth, best);
      if (number + 1 >= first_end_ && number + 1 < other_.length)
        offer_early(number + 1, score_in(out, striped_.length));
      before = out, out += stride;
    }
    progress_.add_cells(sizeof(T) == 1 ? "8-bit stripes" : "16-bit stripes",
                        count * striped_.length);
    T lanes[kWidth], highest = 0;
    store(lanes, record);
    for (const T lane : lanes) highest = std::max(highest, lane);
    return highest - zero_;
  }

  Index lines_per_block() const { return Index{1} << block_shift_; }
  Index size(Index block) const {
    return std::min(lines_per_block(), other_.length - (block << block_shift_));
  }
  // The gaps across into a block, then the line before it.
  T* checkpoint(Index block) const { return &checkpoints_[2 * block * line_size_]; }

  Score keep(Index block) {
    held_[block & 1] = block;
    std::copy_n(checkpoint(block), cells_, across_);
    T* const out = kept_ + ((block & 1) << block_shift_) * line_size_;
    return fill(block << block_shift_, size(block), checkpoint(block) + cells_, out, line_size_);
  }

  const T* line(Index number) {
    if (!blocks_) return line_;  // It is the last.
    const Index block = number >> block_shift_;
    if (held_[block & 1] != block) keep(block);
    return kept_ + (number & (2 * lines_per_block() - 1)) * line_size_;
  }

  // The first place in a line that has the table's best score, or one past all its cells.
  Index first_with(const T* cells, Score score) const {
    const auto stored = static_cast<T>(score + zero_);
    const std::uint64_t lanes = equal_bits(load(cells + cells_ + kWidth), splat(stored));
    if (!lanes) return cells_;
    const Index lane = __builtin_ctzll(lanes);
    Index k = 0;
    while (cells[k * kWidth + lane] != stored) ++k;
    return lane * depth_ + k;
  }

  alignas(kVectorBytes) T decay_[kScans][kWidth];  // What a gap loses over 1, 2, 4... lanes.
  const ScaledScoring& scoring_;
  Progress& progress_;
  const bool by_target_;
  const Overhangs free_;  // With the striped sequence as the target.
  const Letters striped_, other_;
  const Index first_end_;  // The fewest lines after which a path may end in a last cell.
  const int alphabet_;
  const Index depth_, cells_, line_size_;
  const Score least_, zero_;  // As stored.
  const SmallBuffer<T, 8192> memory_;
  T *const letters_, *const across_, *const line_, *const profile_;
  End early_;  // The best end in a line before the last.
  bool profiled_[kNoCode] = {};
  int scans_ = 0, block_shift_ = 0;
  Index blocks_ = 0, held_[2] = {-1, -1};
  Buffer<T> checkpoints_;
  T* kept_ = nullptr;
};

template <class T>
[[gnu::noinline]] std::optional<Path> run(const ScaledScoring& scoring, const Options& options,
                                          const Pair& pair, bool trace, bool unbounded,
                                          Progress& progress) {
  if (stored_zero(scoring, options, pair) + std::max<Score>(scoring.best_pair, 0) >
      std::numeric_limits<T>::max())
    return Path{kOverflow, {}};
  Stripes<T> table(scoring, options, pair, progress);
  const bool local = options.boundary.is_local();
  if (trace && !table.make_blocks(std::min(kBlockBytes, options.max_memory / 4),
                                  unbounded ? -kRejected : options.max_memory)) {
    return std::nullopt;
  }
  End end = trace ? table.find_end(local) : End{table.fill_all()};
  if (!trace && !local && end.score != kOverflow) end = table.end_on_border();
  if (end.score != kOverflow && end.score < options.min_score) return Path{};
  if (end.score == kOverflow || !trace) return Path{end.score, {}};
  Traceback traceback(scoring, options, pair, end);
  traceback.by_scores(scoring, end.score,
                      [&](Index i, Index j, Score score) { return table.at(i, j) >= score; });
  return traceback.finish();
}

}  // namespace

std::optional<Path> stripes(const ScaledScoring& scoring, const Options& options, const Pair& pair,
                            int bits, bool trace, Progress& progress) {
  // A test that forces this kernel sets max_memory only to make the blocks small.
  const bool forced = options.force != Force{};
  return (bits == 8 ? run<std::uint8_t> : run<std::int16_t>)(scoring, options, pair, trace, forced,
                                                             progress);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
