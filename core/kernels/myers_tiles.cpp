// Tiles for unit costs, 64 rows to a word. myers.hpp has the recurrence and the tie rule.
#include "kernels/myers.hpp"
#include "kernels/staggered.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

// A Rule for staggered.hpp. Letters are compared a bit at a time, and a code has kPlanes bits.
template <int kPlanes>
class MyersTiles {
 public:
  using T = std::uint64_t;
  using Stored = std::uint8_t;
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kSlots = kVectorBytes == 64 ? 1 : 2, kRowsPerSlot = 64;
  static constexpr int kDown = 2;   // A MyersCarry
  static constexpr int kRight = 2;  // Pv, Mv
  static constexpr int kKept = 3;   // D0, Pv, not Ph

  struct Shared {
    Shared(const ScaledScoring& scoring, const Pair& pair)
        : unit(-scoring.mismatch), stride(pair.columns + 2 * kWidth), query(kPlanes * stride) {
      const Code* codes = pair.query - kWidth;
      const Index count = stride;
      for (int plane = 0; plane < kPlanes; ++plane) {
        std::int8_t* bits = &query[plane * count];
        const auto bit = static_cast<Code>(1 << plane);
        for (Index t = 0; t < count; ++t) bits[t] = codes[t] & bit ? 0 : -1;
      }
    }
    Score unit;
    Index stride;
    Buffer<std::int8_t> query;  // [plane][t]: all ones if lane 0's letter at step t lacks the bit.
  };

  explicit MyersTiles(const Shared& shared) : shared_(shared) {}

  void begin(const Code* target, int rows, const Score* left, T (*right)[kRight][kWidth]) {
    for (int first = 0; first < rows; first += 64) {
      const Place<T, kSlots> at(first / 64);
      const int count = std::min(rows - first, 64);
      T pv = 0, mv = 0;
      if (left[first] - left[first + count] == count * shared_.unit) {
        pv = ~T{0};  // The usual edge, a gap.
      } else {
        for (int row = 0; row < count; ++row) {
          pv |= T{left[first + row + 1] < left[first + row]} << row;
          mv |= T{left[first + row + 1] > left[first + row]} << row;
        }
      }
      right[at.slot][0][at.lane] = pv;
      right[at.slot][1][at.lane] = mv;
      last_row_[at.slot][at.lane] = count - 1;
      for (int plane = 0; plane < kPlanes; ++plane) {
        const auto bit = static_cast<Code>(1 << plane);
        target_[at.slot][plane][at.lane] = places_of(bit, target + first, bit);
      }
    }
  }

  struct Registers {
    PAIRALIGN_INLINE explicit Registers(const MyersTiles& rule)
        : query(rule.shared_.query.data()), stride(rule.shared_.stride) {
      PAIRALIGN_UNROLL for (int slot = 0; slot < kSlots; ++slot) {
        last_row[slot] = load(rule.last_row_[slot]);
        PAIRALIGN_UNROLL for (int k = 0; k < kPlanes; ++k) target[slot][k] =
            load(rule.target_[slot][k]);
      }
    }

    PAIRALIGN_INLINE void column(Index t, Index) {
      PAIRALIGN_UNROLL for (int k = 0; k < kPlanes; ++k) lacks[k] = widen(query + k * stride + t);
    }

    template <bool kSomeIdle>
    PAIRALIGN_INLINE void cell(int slot, V* down, V* right, V* keep) {
      V equal = target[slot][0] ^ lacks[0];
      PAIRALIGN_UNROLL for (int k = 1; k < kPlanes; ++k) equal &= target[slot][k] ^ lacks[k];
      MyersColumn<V> own{right[0], right[1]};
      const MyersStep<V> step = own.advance(equal, {down[0], down[1]});
      right[0] = own.pv, right[1] = own.mv;
      down[0] = kSomeIdle ? (step.not_ph >> last_row[slot]) & 1 : top_bit(step.not_ph);
      down[1] = kSomeIdle ? (step.mh >> last_row[slot]) & 1 : top_bit(step.mh);
      keep[0] = step.d0, keep[1] = own.pv, keep[2] = step.not_ph;
    }

    V target[kSlots][kPlanes], lacks[kPlanes], last_row[kSlots];
    const std::int8_t* query;
    Index stride;
  };

  struct Cell {
    Cell(const MyersTiles&, const T* words, unsigned bit) : kept(words), row(bit) {}
    bool paired(Score pair) const { return pair == 0 || !(kept[0] >> row & 1); }
    unsigned deleted() const { return kept[kWidth] >> row & 1; }
    unsigned inserted() const { return ~kept[2 * kWidth] >> row & 1; }
    unsigned opens_down() const { return 1; }
    unsigned opens_right() const { return 1; }

    const T* kept;
    unsigned row;
  };

  Score summary(Summary, const T* right, int row) const {
    return shared_.unit * (Score(right[kWidth] >> row & 1) - Score(right[0] >> row & 1));
  }

  static void encode(const Shared&, Stored* const* row, Index from, Index count,
                     const Score* best) {
    Stored *not_ph = row[0] + from + 1, *mh = row[1] + from + 1;
    for (Index j = 0; j < count; ++j) not_ph[j] = best[j + 1] >= best[j];
    for (Index j = 0; j < count; ++j) mh[j] = best[j + 1] > best[j];
  }

  static Score rise(const Shared& shared, const Stored* const* row, Index from, Index to) {
    return shared.unit *
           (sum(row[0] + from + 1, to - from) + sum(row[1] + from + 1, to - from) - (to - from));
  }

  static Score deletion(const Shared& shared, const Stored* const*, Index, int) {
    return -shared.unit;
  }

 private:
  alignas(kVectorBytes) T target_[kSlots][kPlanes][kWidth] = {};
  alignas(kVectorBytes) T last_row_[kSlots][kWidth] = {};
  const Shared& shared_;
};

}  // namespace

std::unique_ptr<Tiler> myers_tiles(const ScaledScoring& scoring, const Pair& pair) {
  const char* name = "myers tiles";
  if (pair.alphabet <= 4) return make_tiler<MyersTiles<2>>(name, scoring, pair);
  if (pair.alphabet <= 8) return make_tiler<MyersTiles<3>>(name, scoring, pair);
  if (pair.alphabet <= 32) return make_tiler<MyersTiles<5>>(name, scoring, pair);
  return make_tiler<MyersTiles<8>>(name, scoring, pair);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
