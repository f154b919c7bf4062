// Turns sequences into vectors that hold one letter of each, for the kernels with a pair in a lane.
#pragma once

#include "kernels/vectors.hpp"
#include "model/types.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

// Shuffles are quick only within a piece of 16 bytes.
constexpr int kPieceBytes = 16, kPieces = kVectorBytes / kPieceBytes;

// In each piece, the low or high halves of a and b, a lane from each in turn.
template <bool kHigh, class V>
PAIRALIGN_INLINE V zip(V a, V b) {
  constexpr int kSize = sizeof(a[0]);
#if defined(__x86_64__)
#if PAIRALIGN_VECTOR_BYTES == 64
#define PAIRALIGN_ZIP(name) (V) _mm512_unpack##name((__m512i)a, (__m512i)b)
#elif PAIRALIGN_VECTOR_BYTES == 32
#define PAIRALIGN_ZIP(name) (V) _mm256_unpack##name((__m256i)a, (__m256i)b)
#else
#define PAIRALIGN_ZIP(name) (V) _mm_unpack##name((__m128i)a, (__m128i)b)
#endif
  if constexpr (kSize == 1) return kHigh ? PAIRALIGN_ZIP(hi_epi8) : PAIRALIGN_ZIP(lo_epi8);
  return kHigh ? PAIRALIGN_ZIP(hi_epi16) : PAIRALIGN_ZIP(lo_epi16);
#undef PAIRALIGN_ZIP
#elif defined(__aarch64__)
  if constexpr (kSize == 1) return (V)vzipq_u8((uint8x16_t)a, (uint8x16_t)b).val[kHigh];
  return (V)vzipq_u16((uint16x8_t)a, (uint16x8_t)b).val[kHigh];
#else
  constexpr int kHalf = kPieceBytes / kSize / 2;
  V zipped{};
  for (int k = 0; k < kHalf; ++k)
    zipped[2 * k] = a[kHigh * kHalf + k], zipped[2 * k + 1] = b[kHigh * kHalf + k];
  return zipped;
#endif
}

// A vector whose piece k comes from `address(k)`.
template <class Address>
PAIRALIGN_INLINE Vector<Code> load_pieces(Address address) {
#if PAIRALIGN_VECTOR_BYTES == 16
  return load(address(0));
#else
  const auto* const first = reinterpret_cast<const __m128i*>(address(0));
#if PAIRALIGN_VECTOR_BYTES == 32
  return (Vector<Code>)_mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(address(1)), first);
#else
  __m512i all = _mm512_maskz_broadcast_i32x4(0xF, _mm_loadu_si128(first));
  PAIRALIGN_UNROLL for (int k = 1; k < 4; ++k) {
    const __m128i piece = _mm_loadu_si128(reinterpret_cast<const __m128i*>(address(k)));
    all = _mm512_mask_broadcast_i32x4(all, 0xF << 4 * k, piece);
  }
  return (Vector<Code>)all;
#endif
#endif
}

// Transposes the square of lanes that each piece of these vectors forms, by perfect shuffles.
template <class V, int kSide>
PAIRALIGN_INLINE void transpose_pieces(V (&vectors)[kSide]) {
  static_assert(kSide * sizeof(vectors[0][0]) == kPieceBytes);
  PAIRALIGN_UNROLL for (int round = 0; round < (kSide == 8 ? 3 : 4); ++round) {
    V mixed[kSide];
    PAIRALIGN_UNROLL for (int k = 0; k < kSide / 2; ++k) {
      mixed[2 * k] = zip<false>(vectors[k], vectors[k + kSide / 2]);
      mixed[2 * k + 1] = zip<true>(vectors[k], vectors[k + kSide / 2]);
    }
    PAIRALIGN_UNROLL for (int k = 0; k < kSide; ++k) vectors[k] = mixed[k];
  }
}

// Where the piece of a lane goes, in bytes, for `transpose_pieces` to bring it into that lane.
template <class T>
constexpr int place_of_piece(int lane) {
  constexpr int kSide = kPieceBytes / sizeof(T);
  return lane % kSide * kVectorBytes + lane / kSide * kPieceBytes;
}

// The vectors that `interleave` writes for sequences of up to this length.
constexpr Index interleaved_length(Index longest) {
  return (longest + kPieceBytes - 1) / kPieceBytes * kPieceBytes;
}

// Vector k of `out` gets letter k of each sequence, or else the padding.
template <class T>
[[gnu::noinline]] void interleave(const Letters* sequences, int count, Index longest, Code padding,
                                  T* out) {
  constexpr int kSide = kPieceBytes / sizeof(T), kWidth = kLanes<T>;
  T* const end = out + interleaved_length(longest) * kWidth;
  for (T* block = out; block != end; block += kPieceBytes * kWidth) {
    PAIRALIGN_UNROLL for (int k = 0; k < kSide; ++k)
        store(block + k * kWidth, (Vector<T>)splat(padding));
  }
  for (int lane = 0; lane < count; ++lane) {
    auto [codes, left] = sequences[lane];
    char* piece = reinterpret_cast<char*>(out) + place_of_piece<T>(lane);
    for (; left >= kPieceBytes; left -= kPieceBytes, codes += kPieceBytes) {
      std::memcpy(piece, codes, kPieceBytes);
      piece += kPieceBytes * kVectorBytes;
    }
#if PAIRALIGN_VECTOR_BYTES == 64
    const auto rest = static_cast<__mmask16>((1 << left) - 1);
    _mm_mask_storeu_epi8(piece, rest, _mm_maskz_loadu_epi8(rest, codes));
#else
    if (left) std::memcpy(piece, codes, left);
#endif
  }
  for (T* block = out; block != end; block += kPieceBytes * kWidth) {
    Vector<T> vectors[kSide];
    PAIRALIGN_UNROLL for (int k = 0; k < kSide; ++k) vectors[k] = load(block + k * kWidth);
    transpose_pieces(vectors);
    PAIRALIGN_UNROLL for (int k = 0; k < kSide; ++k) {
      if constexpr (sizeof(T) == 1) {
        store(block + k * kWidth, vectors[k]);
      } else {
        store(block + 2 * k * kWidth, vectors[k] & 0xFF);
        store(block + (2 * k + 1) * kWidth, (Vector<T>)((UnsignedOf<Vector<T>>)vectors[k] >> 8));
      }
    }
  }
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
