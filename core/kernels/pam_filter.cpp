// Wu and Manber's automaton, anchored at a PAM, with another place of the PAM in each bit. All the
// guides share the places, and each sees only those, a few rows deep.
//
// Recurrence. A[j][s][g] says whether j letters of the guide align with the j + g letters next to
// the PAM in at most s edits. Only g from -s to s can, or without indels only 0.
//
//     A[0][s][g] = g >= 0
//     A[j][s][g] = A[j-1][s][g] & match | A[j-1][s-1][g] | A[j-1][s-1][g+1] | A[j][s-1][g-1]
//
// No overflow: there are only bits.
//
// Tie rule. No path is chosen here. sites/anchored.cpp settles ties.
#include "kernels/pam_filter.hpp"

#include <cstring>
#include <utility>

#include "kernels/interleave.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

using Bits = Vector<std::uint8_t>;

constexpr int kPlacesInVector = 8 * kVectorBytes;
constexpr int kRowBytes = PamPlaces::kClasses * kVectorBytes;

Index list_places(const Code* codes, Index size, const PamPlaces& pams) {
  std::int32_t* out = pams.places;
  for (Index at = 0; at < size; at += 64) {
    std::uint64_t found =
        size - at < 64 ? (std::uint64_t{1} << (size - at)) - 1 : ~std::uint64_t{0};
    PAIRALIGN_UNROLL for (int k = 0; k < 64; k += kVectorBytes) {
      Vector<std::int8_t> all = splat<std::int8_t>(1);
      for (int j = 0; j < pams.length; ++j)
        all &= look_up(pams.matches[j], (Vector<std::int8_t>)load(codes + at + k + j));
      found &= ~(equal_bits(all, Vector<std::int8_t>{}) << k);
    }
    // Writing a few too many is quicker than a branch on how many there are.
    std::int32_t* const next = out + __builtin_popcountll(found);
    do {
      PAIRALIGN_UNROLL for (int k = 0; k < 8; ++k, found &= found - 1)* out++ =
          static_cast<std::int32_t>(at + __builtin_ctzll(found | std::uint64_t{1} << 63));
    } while (out < next);
    out = next;
  }
  return out - pams.places;
}

// Sixteen rows, from `first` on, for as many places as a vector has bytes.
void slice(const Code* codes, const PamPlaces& pams, Index place, int first) {
  const Code* const from = codes + (pams.follows ? -first - kPieceBytes : pams.length + first);
  Bits rows[kPieceBytes];
  PAIRALIGN_UNROLL for (int k = 0; k < kPieceBytes; ++k) {
    rows[k] =
        load_pieces([&](int piece) { return from + pams.places[place + piece * kPieceBytes + k]; });
  }
  transpose_pieces(rows);
  std::uint8_t* const planes =
      pams.planes + place / kPlacesInVector * pams.rows * kRowBytes + place % kPlacesInVector / 8;
  for (int row = first; row < std::min(first + kPieceBytes, pams.rows); ++row) {
    const Bits letters = rows[pams.follows ? kPieceBytes - 1 - (row - first) : row - first];
    PAIRALIGN_UNROLL for (int k = 0; k < PamPlaces::kClasses; ++k) {
      const std::uint64_t bits = equal_bits(letters & (PamPlaces::kClasses - 1), splat<Code>(k));
      std::memcpy(planes + row * kRowBytes + k * kVectorBytes, &bits, kVectorBytes / 8);
    }
  }
}

// The places of one vector at which the whole guide is within the limit.
template <int kLimit, bool kIndels>
PAIRALIGN_INLINE Bits survivors(const std::uint8_t* planes, const PamGuide& guide) {
  constexpr int kSide = kIndels ? kLimit : 0;
  Bits now[kLimit + 1][2 * kSide + 1], alive{};
  PAIRALIGN_UNROLL for (int s = 0; s <= kLimit; ++s) {
    PAIRALIGN_UNROLL for (int g = -kSide; g <= kSide; ++g) now[s][kSide + g] =
        g < 0 ? Bits{} : ~Bits{};
  }
  for (int j = 0; j < guide.length; ++j) {
    const int letter = guide.letters[j];
    Bits matches[2 * kSide + 1], before[2 * kSide + 1] = {};
    PAIRALIGN_UNROLL for (int g = -kSide; g <= kSide; ++g) {
      const std::uint8_t* const row = planes + std::max(j + g, 0) * kRowBytes;
      matches[kSide + g] =
          letter < PamPlaces::kClasses ? load(row + letter * kVectorBytes) : ~Bits{};
    }
    // `before` is A[j-1][s-1], and zero outside its diagonals.
    alive = Bits{};
    PAIRALIGN_UNROLL for (int s = 0; s <= kLimit; ++s) {
      PAIRALIGN_UNROLL for (int g = -kSide; g <= kSide; ++g) {
        if (g < -s || g > s) continue;
        const int k = kSide + g;
        Bits cell = (now[s][k] & matches[k]) | before[k];
        if (kIndels && g + 1 < s) cell |= before[k + 1];
        if (kIndels && g - 1 > -s) cell |= now[s - 1][k - 1];
        before[k] = now[s][k];  // Not std::exchange, which is not compiled for this level.
        now[s][k] = cell;
        if (s == kLimit) alive |= cell;
      }
    }
    if (equal_bits(alive, Bits{}) == ~std::uint64_t{0} >> (64 - kVectorBytes)) break;
  }
  return alive;
}

template <int kLimit, bool kIndels>
Index scan(const PamPlaces& pams, const PamGuide& guide, Index* hits) {
  Index count = 0;
  const std::uint8_t* planes = pams.planes;
  for (Index first = 0; first < pams.count; first += kPlacesInVector) {
    const auto words = (Vector<std::uint64_t>)survivors<kLimit, kIndels>(planes, guide);
    for (int w = 0; w < kLanes<std::uint64_t>; ++w) {
      for (std::uint64_t bits = words[w]; bits; bits &= bits - 1) {
        const Index place = first + 64 * w + __builtin_ctzll(bits);
        if (place < pams.count) hits[count++] = pams.places[place];
      }
    }
    planes += pams.rows * kRowBytes;
  }
  return count;
}

template <int kLimit>
Index scan_up_to(const PamPlaces& pams, const PamGuide& guide, Index* hits) {
  if constexpr (kLimit > 0) {
    if (guide.limit < kLimit) return scan_up_to<kLimit - 1>(pams, guide, hits);
    if (guide.indels) return scan<kLimit, true>(pams, guide, hits);
  }
  return scan<kLimit, false>(pams, guide, hits);
}

}  // namespace

void find_pams(const Code* codes, Index size, PamPlaces& pams) {
  pams.count = list_places(codes, size, pams);
  std::fill_n(pams.places + pams.count, kVectorBytes, 0);
  if (const Index begun = pams.count % kPlacesInVector) {
    const Index bytes = pams.rows * kRowBytes;
    std::memset(pams.planes + (pams.count - begun) / kPlacesInVector * bytes, 0, bytes);
  }
  for (Index place = 0; place < pams.count; place += kVectorBytes)
    for (int first = 0; first < pams.rows; first += kPieceBytes) slice(codes, pams, place, first);
}

Index pam_filter(const PamPlaces& pams, const PamGuide& guide, Index* hits) {
  return scan_up_to<PamPlaces::kMostEdits>(pams, guide, hits);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
