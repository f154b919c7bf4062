// The loop that the three tile kernels share. Each supplies a Rule: how to fill one cell.
//
// A strip gives each lane Rule::kSlots consecutive slots, each a row of the table (or, for bit
// vectors, 64 rows). The last lane has the top rows, and each lane runs one column behind the one
// above, so no lane waits for another:
//
//     step t:   last lane   . . . . . x      column t       <- reads the working row
//                           . . . . x
//               lane 0      . . . x          column t - 2   -> writes the working row
//
// What passes down the table moves one lane a step. What passes right stays in registers. Each row
// waits for the deletions of the row above, so one more operation that shortens this chain saves a
// quarter of the time.
//
// A Rule has:
//   T, Stored                the type of a lane, and of the working row
//   kSlots, kRowsPerSlot
//   kDown, kRight, kKept     the number of vectors that pass down, pass right, and are recorded
//   begin                    sets up the letters, and `right` from a column of scores
//   Registers                constants and letters for one sweep, with `column` and `cell`
//   Cell, summary            read what was recorded, and what is in `right`
//   encode, rise, deletion   write and read the working row
#pragma once

#include "kernels/vectors.hpp"
#include "tiled/tiler.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

// Where slot `number`, counted from the top of a strip, lives.
template <class T, int kSlots>
struct Place {
  explicit Place(unsigned number)
      : delay(number / kSlots), slot(number % kSlots), lane(kLanes<T> - 1 - delay) {}
  int delay, slot, lane;
};

// Calls visit(row, slot, lane) for the first `rows` rows of a strip that has one in each slot.
template <class T, int kSlots, class Visit>
PAIRALIGN_INLINE void each_row(int rows, Visit visit) {
  int row = 0, lane = kLanes<T> - 1;
  for (; row + kSlots <= rows; row += kSlots, --lane) {
    PAIRALIGN_UNROLL for (int slot = 0; slot < kSlots; ++slot) visit(row + slot, slot, lane);
  }
  for (int slot = 0; row < rows; ++row, ++slot) visit(row, slot, lane);
}

template <class T>
Score sum(const T* values, Index count) {
  // Narrow partial sums let the compiler add more at once.
  using Partial = std::conditional_t<sizeof(T) == 1, std::int16_t, Score>;
  Score total = 0;
  for (Index first = 0; first < count; first += 256) {
    Partial partial = 0;
    const Index last = std::min(first + 256, count);
    for (Index k = first; k < last; ++k) partial = static_cast<Partial>(partial + values[k]);
    total += partial;
  }
  return total;
}

template <class Rule>
class StaggeredStrip final : public Strip {
  using T = typename Rule::T;
  using V = Vector<T>;
  using Stored = typename Rule::Stored;
  static constexpr int kWidth = kLanes<T>, kSlots = Rule::kSlots;
  static constexpr int kDown = Rule::kDown, kRight = Rule::kRight, kKept = Rule::kKept;
  static constexpr int kKeptPerStep = kSlots * kKept * kWidth;

 public:
  static constexpr int kHeight = kWidth * kSlots * Rule::kRowsPerSlot;

  StaggeredStrip(const typename Rule::Shared& shared, const Pair& pair, Stored* const* row)
      : rule_(shared), pair_(pair), row_(row) {}

  void begin(Index top, int rows, const Score* left) override {
    top_ = top;
    std::memset(right_, 0, sizeof right_);
    for (int number = 0; rows != rows_ && number < kWidth * kSlots; ++number) {
      const Place<T, kSlots> at(number);
      delay_[at.slot][at.lane] = number * Rule::kRowsPerSlot < rows ? at.delay : kWidth;
    }
    rows_ = rows;
    rule_.begin(pair_.target + top, rows, left, right_);
  }

  void sweep(Index from, Index to) override { run<false>(from, to); }

  void record(Index from, Index to) override {
    kept_.reserve((to - from + kWidth) * kKeptPerStep);
    recorded_from_ = from;
    run<true>(from, to);
  }

  void trace(Traceback& traceback) const override {
    traceback.through(*this, top_, recorded_from_);
  }

  typename Rule::Cell at(Index i, Index j) const {
    const auto row = static_cast<unsigned>(i - top_ - 1);
    const Place<T, kSlots> place(row / Rule::kRowsPerSlot);
    const Index step = j - recorded_from_ - 1 + place.delay;
    const T* kept = &kept_[step * kKeptPerStep + place.slot * kKept * kWidth + place.lane];
    return {rule_, kept, row % Rule::kRowsPerSlot};
  }

  std::vector<char> bookmark() const override {
    const auto* bytes = reinterpret_cast<const char*>(right_);
    return std::vector<char>(bytes, bytes + sizeof right_);
  }

  void resume(const std::vector<char>& bookmark) override {
    std::memcpy(right_, bookmark.data(), sizeof right_);
  }

  void summarise(Summary what, Score* __restrict rows) const override {
    if constexpr (Rule::kRowsPerSlot == 1) {
      return each_row<T, kSlots>(rows_, [&](int row, int slot, int lane) {
        rows[row] = rule_.summary(what, &right_[slot][0][lane], 0);
      });
    }
    for (unsigned row = 0; row < static_cast<unsigned>(rows_); ++row) {
      const Place<T, kSlots> at(row / Rule::kRowsPerSlot);
      rows[row] = rule_.summary(what, &right_[at.slot][0][at.lane], row % Rule::kRowsPerSlot);
    }
  }

 private:
  struct State {
    V down[kDown], right[kSlots][kRight];
    Stored* row[kDown];
  };

  template <bool kRecord>
  void run(Index from, Index to) {
    if (from == to) return;  // There is no letter to enter.
    typename Rule::Registers registers(rule_);
    State state;
    PAIRALIGN_UNROLL for (int k = 0; k < kDown; ++k) {
      state.down[k] = V{};
      state.row[k] = row_[k];
    }
    PAIRALIGN_UNROLL for (int slot = 0; slot < kSlots; ++slot) {
      PAIRALIGN_UNROLL for (int k = 0; k < kRight; ++k) state.right[slot][k] =
          load(right_[slot][k]);
    }
    // Some lanes are idle in the first and last steps, and in a strip that is short of rows.
    // A recording can stop as soon as the last lane with rows is through.
    const int used = (rows_ - 1) / (kSlots * Rule::kRowsPerSlot) + 1;
    const Index last = to + (kRecord ? used : kWidth) - 1;
    const Index all_busy = rows_ == kHeight ? from + kWidth : -1;
    T* const kept = kept_.data();
    for (Index t = from + 1; t <= last; ++t) {
      if (t == all_busy) {
        for (; t <= to; ++t) step<false, kRecord>(registers, state, t, from, to, kept);
      }
      step<true, kRecord>(registers, state, t, from, to, kept);
    }
    PAIRALIGN_UNROLL for (int slot = 0; slot < kSlots; ++slot) {
      PAIRALIGN_UNROLL for (int k = 0; k < kRight; ++k)
          store(right_[slot][k], state.right[slot][k]);
    }
  }

  template <bool kSomeIdle, bool kRecord>
  PAIRALIGN_INLINE void step(typename Rule::Registers& registers, State& state, Index t, Index from,
                             Index to, T* kept) {
    const Index entering = kSomeIdle ? std::min(t, to) : t;
    PAIRALIGN_UNROLL for (int k = 0; k < kDown; ++k) {
      state.down[k] = shift_in<T>(state.down[k], state.row[k] + entering);
    }
    registers.column(t, entering);
    PAIRALIGN_UNROLL for (int slot = 0; slot < kSlots; ++slot) {
      V down[kDown], right[kRight], keep[kKept];
      PAIRALIGN_UNROLL for (int k = 0; k < kDown; ++k) down[k] = state.down[k];
      PAIRALIGN_UNROLL for (int k = 0; k < kRight; ++k) right[k] = state.right[slot][k];
      registers.template cell<kSomeIdle>(slot, down, right, keep);
      if constexpr (kSomeIdle) {
        // A slot is busy if from < t - delay <= to. An idle one passes everything on unchanged.
        using Unsigned = std::make_unsigned_t<T>;
        const auto least = static_cast<Unsigned>(t - entering);
        const auto span = static_cast<Unsigned>(std::min<Index>(t - from, kWidth) - least);
        const Vector<Unsigned> rank = (Vector<Unsigned>)load(delay_[slot]) - least;
        PAIRALIGN_UNROLL for (int k = 0; k < kDown; ++k) down[k] =
            rank < span ? down[k] : state.down[k];
        PAIRALIGN_UNROLL for (int k = 0; k < kRight; ++k) {
          right[k] = rank < span ? right[k] : state.right[slot][k];
        }
      }
      PAIRALIGN_UNROLL for (int k = 0; k < kDown; ++k) state.down[k] = down[k];
      PAIRALIGN_UNROLL for (int k = 0; k < kRight; ++k) state.right[slot][k] = right[k];
      if constexpr (kRecord) {
        T* cell = kept + (t - from - 1) * kKeptPerStep + slot * kKept * kWidth;
        PAIRALIGN_UNROLL for (int k = 0; k < kKept; ++k) store(cell + k * kWidth, keep[k]);
      }
    }
    const Index leaving = t - (kWidth - 1);
    if (!kRecord && (!kSomeIdle || leaving > from)) {
      PAIRALIGN_UNROLL for (int k = 0; k < kDown; ++k) {
        state.row[k][leaving] = static_cast<Stored>(state.down[k][0]);
      }
    }
  }

  alignas(kVectorBytes) T right_[kSlots][kRight][kWidth];
  alignas(kVectorBytes) T delay_[kSlots][kWidth];  // kWidth for a slot that has no row.
  Rule rule_;
  const Pair& pair_;
  Stored* const* row_;
  Buffer<T> kept_;
  Index top_ = 0, recorded_from_ = 0;
  int rows_ = -1;
};

template <class Rule>
class StaggeredTiler final : public Tiler {
  using Stored = typename Rule::Stored;
  static constexpr int kDown = Rule::kDown;

 public:
  template <class... More>
  StaggeredTiler(const char* kernel_name, const ScaledScoring& scoring, const Pair& pair,
                 More... more)
      : shared_(scoring, pair, more...),
        pair_(pair),
        storage_(kDown * (pair.columns + kWidestVector)) {
    name = kernel_name;
    height = StaggeredStrip<Rule>::kHeight;
    for (int k = 0; k < kDown; ++k) {
      row_[k] = storage_.data() + k * (pair.columns + kWidestVector);
      row_[k][0] = 0;
    }
  }

  std::unique_ptr<Strip> make_strip() override {
    return std::unique_ptr<Strip>(new StaggeredStrip<Rule>(shared_, pair_, row_));
  }
  void set(Index from, Index count, const Score* best) override {
    Rule::encode(shared_, row_, from, count, best);
  }
  Score rise(Index from, Index to) const override { return Rule::rise(shared_, row_, from, to); }
  Score deletion(Index column, int piece) const override {
    return Rule::deletion(shared_, row_, column, piece);
  }

  std::vector<char> save(Index from, Index to) const override {
    std::vector<char> saved;
    saved.reserve(kDown * (to - from + 1) * sizeof(Stored));
    for (const Stored* plane : row_) {
      saved.insert(saved.end(), reinterpret_cast<const char*>(plane + from),
                   reinterpret_cast<const char*>(plane + to + 1));
    }
    return saved;
  }

  void load(Index from, Index to, const std::vector<char>& saved) override {
    for (int k = 0; k < kDown; ++k) {
      const char* plane = saved.data() + k * (saved.size() / kDown);
      std::memcpy(row_[k] + from, plane, (to - from + 1) * sizeof(Stored));
    }
  }

 private:
  typename Rule::Shared shared_;
  const Pair& pair_;
  Buffer<Stored> storage_;
  Stored* row_[kDown];
};

// `more` goes to the rule's Shared.
template <class Rule, class... More>
std::unique_ptr<Tiler> make_tiler(const char* name, const ScaledScoring& scoring, const Pair& pair,
                                  More... more) {
  return std::unique_ptr<Tiler>(new StaggeredTiler<Rule>(name, scoring, pair, more...));
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
