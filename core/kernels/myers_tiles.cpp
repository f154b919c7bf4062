// Tiles for unit costs, 64 rows to a word (Myers, 1999, in the form that Hyyrö gave it).
//
// Recurrence. In costs, neighbouring cells differ by -1, 0 or +1, and a cell exceeds the one
// diagonally before by 0 or 1. A word `rises` has a bit for each row that costs one more than the
// row above, and `falls` for one less; `grows` and `shrinks` say the same of the column before.
//
//     level   = rows whose cell equals its diagonal: a match, a fall, or the end of a run of
//               rises that began at such a row, which is the carry chain of an addition
//     grows   = falls | ~(level | rises)         shrinks = rises & level
//     rises'  = shrinks | ~(level | grows)       falls'  = grows & level     (both a row down)
//
// No overflow: there are only bits.
//
// Tie rule. A pair explains a cell if it matches or the cell is not level; a deletion if the cell
// rises; an insertion if it grows. Those three words are recorded.
#include "kernels/staggered.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

// The low bit of each of eight bytes, as one byte.
std::uint64_t low_bits(const Code* bytes, int shift) {
  std::uint64_t eight;
  std::memcpy(&eight, bytes, sizeof eight);
  return ((eight >> shift) & 0x0101010101010101) * 0x0102040810204080 >> 56;
}

// a | ~(b | c), which compilers do not reliably make one instruction.
PAIRALIGN_INLINE Vector<std::uint64_t> or_neither(Vector<std::uint64_t> a, Vector<std::uint64_t> b,
                                                  Vector<std::uint64_t> c) {
#if PAIRALIGN_VECTOR_BYTES == 64
  return (Vector<std::uint64_t>)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)c, 0xF1);
#else
  return a | ~(b | c);
#endif
}

// A Rule for staggered.hpp. Letters are compared a bit at a time, and a code has kPlanes bits.
template <int kPlanes>
class MyersTiles {
 public:
  using T = std::uint64_t;
  using Stored = std::uint8_t;
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kSlots = kVectorBytes == 64 ? 1 : 2, kRowsPerSlot = 64;
  static constexpr int kDown = 2;   // grows and shrinks of the row above, as 0 or 1
  static constexpr int kRight = 2;  // rises, falls
  static constexpr int kKept = 3;   // level, rises, grows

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
      T rises = 0, falls = 0;
      if (left[first] - left[first + count] == count * shared_.unit) {
        rises = ~T{0};  // The usual edge, a gap.
      } else {
        for (int row = 0; row < count; ++row) {
          rises |= T{left[first + row + 1] < left[first + row]} << row;
          falls |= T{left[first + row + 1] > left[first + row]} << row;
        }
      }
      right[at.slot][0][at.lane] = rises;
      right[at.slot][1][at.lane] = falls;
      last_row_[at.slot][at.lane] = count - 1;
      for (int plane = 0; plane < kPlanes; ++plane) {
        T bits = 0;
        for (int row = 0; row < 64; row += 8) bits |= low_bits(target + first + row, plane) << row;
        target_[at.slot][plane][at.lane] = bits;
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
      const V rises = right[0], falls = right[1];
      const V seeds = equal | down[1];
      const V level = as_is((((seeds & rises) + rises) ^ rises) | as_is(seeds | falls));
      const V grows = or_neither(falls, level, rises), shrinks = rises & level;
      const V grew = (grows + grows) | down[0], shrank = (shrinks + shrinks) | down[1];
      right[0] = or_neither(shrank, level, grew);
      right[1] = grew & level;
      down[0] = kSomeIdle ? (grows >> last_row[slot]) & 1 : grows >> 63;
      down[1] = kSomeIdle ? (shrinks >> last_row[slot]) & 1 : shrinks >> 63;
      keep[0] = level, keep[1] = right[0], keep[2] = grows;
    }

    V target[kSlots][kPlanes], lacks[kPlanes], last_row[kSlots];
    const std::int8_t* query;
    Index stride;
  };

  struct Cell {
    Cell(const MyersTiles&, const T* words, unsigned bit) : kept(words), row(bit) {}
    bool paired(Score pair) const { return pair == 0 || !(kept[0] >> row & 1); }
    unsigned deleted() const { return kept[kWidth] >> row & 1; }
    unsigned inserted() const { return kept[2 * kWidth] >> row & 1; }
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
    Stored *grows = row[0] + from + 1, *shrinks = row[1] + from + 1;
    for (Index j = 0; j < count; ++j) grows[j] = best[j + 1] < best[j];
    for (Index j = 0; j < count; ++j) shrinks[j] = best[j + 1] > best[j];
  }

  static Score rise(const Shared& shared, const Stored* const* row, Index from, Index to) {
    return shared.unit * (sum(row[1] + from + 1, to - from) - sum(row[0] + from + 1, to - from));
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
