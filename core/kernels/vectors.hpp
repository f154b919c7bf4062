// A thin vector type for the level being compiled. Each kernel file is compiled once per level.
//
// Wider instructions are switched on by a pragma, between PAIRALIGN_BEGIN_LEVEL and
// PAIRALIGN_END_LEVEL, and not by compiler flags. Inline functions from other headers therefore
// stay baseline code, and the linker cannot pick a wide copy of one for an older CPU.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// Files outside kernels/ are compiled once, for the baseline.
#if !defined(PAIRALIGN_VECTOR_BYTES)
#define PAIRALIGN_VECTOR_BYTES 16
#endif

#if PAIRALIGN_VECTOR_BYTES == 64
#define PAIRALIGN_LEVEL avx512
#define PAIRALIGN_FEATURES "avx2,bmi,bmi2,avx512f,avx512bw,avx512vl,avx512dq"
#elif PAIRALIGN_VECTOR_BYTES == 32
#define PAIRALIGN_LEVEL avx2
#define PAIRALIGN_FEATURES "avx2,bmi,bmi2"
#else
#define PAIRALIGN_LEVEL baseline
#endif

#define PAIRALIGN_PRAGMA_TEXT(text) _Pragma(#text)
#define PAIRALIGN_PRAGMA(text) PAIRALIGN_PRAGMA_TEXT(text)
#if !defined(PAIRALIGN_FEATURES)
#define PAIRALIGN_BEGIN_LEVEL
#define PAIRALIGN_END_LEVEL
#elif defined(__clang__)
#define PAIRALIGN_BEGIN_LEVEL \
  PAIRALIGN_PRAGMA(           \
      clang attribute push(__attribute__((target(PAIRALIGN_FEATURES))), apply_to = function))
#define PAIRALIGN_END_LEVEL PAIRALIGN_PRAGMA(clang attribute pop)
#else
#define PAIRALIGN_BEGIN_LEVEL \
  PAIRALIGN_PRAGMA(GCC push_options) PAIRALIGN_PRAGMA(GCC target(PAIRALIGN_FEATURES))
#define PAIRALIGN_END_LEVEL PAIRALIGN_PRAGMA(GCC pop_options)
#endif

#define PAIRALIGN_INLINE [[gnu::always_inline]] inline
#define PAIRALIGN_UNROLL PAIRALIGN_PRAGMA(GCC unroll 16)

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

constexpr int kVectorBytes = PAIRALIGN_VECTOR_BYTES;

template <class T>
struct VectorOf {
  typedef T Type __attribute__((vector_size(kVectorBytes)));
};
template <class T>
using Vector = typename VectorOf<T>::Type;
template <class T>
constexpr int kLanes = kVectorBytes / sizeof(T);

template <class T>
PAIRALIGN_INLINE Vector<T> load(const T* from) {
  Vector<T> vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class T>
PAIRALIGN_INLINE void store(T* to, Vector<T> vector) {
  std::memcpy(to, &vector, sizeof vector);
}

template <class T>
PAIRALIGN_INLINE Vector<T> splat(T value) {
  return Vector<T>{} + value;
}

// Signed lanes must not overflow under + and -. These two wrap round instead, for kernels whose
// idle lanes may hold anything, or that notice an overflow afterwards.
template <class V>
using UnsignedOf = Vector<std::make_unsigned_t<std::decay_t<decltype(V{}[0])>>>;

template <class V>
PAIRALIGN_INLINE V plus(V a, V b) {
  return (V)((UnsignedOf<V>)a + (UnsignedOf<V>)b);
}

template <class V>
PAIRALIGN_INLINE V minus(V a, V b) {
  return (V)((UnsignedOf<V>)a - (UnsignedOf<V>)b);
}

template <class V>
PAIRALIGN_INLINE V max(V a, V b) {
  return a > b ? a : b;
}

template <class V>
PAIRALIGN_INLINE V min(V a, V b) {
  return a < b ? a : b;
}

// Keeps the compiler from merging the operations before and after, where it would add some or
// lengthen the chain that the next cell waits for.
template <class V>
PAIRALIGN_INLINE V as_is(V vector) {
  if constexpr (std::is_integral_v<V>) {
    asm("" : "+r"(vector));
  } else {
#if defined(__x86_64__)
    asm("" : "+v"(vector));
#elif defined(__aarch64__)
    asm("" : "+w"(vector));
#endif
  }
  return vector;
}

// 0, 1, 2, ...
template <class T>
PAIRALIGN_INLINE Vector<T> lane_numbers() {
  T numbers[kLanes<T>];
  for (int lane = 0; lane < kLanes<T>; ++lane) numbers[lane] = static_cast<T>(lane);
  return load(numbers);
}

// Moves every lane down one, and fills the last from `next`, which must have 16 readable bytes.
template <class T, class Source>
PAIRALIGN_INLINE Vector<T> shift_in(Vector<T> vector, const Source* next) {
  constexpr int kSize = sizeof(T);
#if defined(__x86_64__)
  const __m128i low = kSize == sizeof(Source)
                          ? _mm_loadu_si128(reinterpret_cast<const __m128i*>(next))
                          : _mm_cvtsi32_si128(static_cast<int>(*next));
#if PAIRALIGN_VECTOR_BYTES == 64
  const __m512i old = (__m512i)vector, fresh = _mm512_castsi128_si512(low);
  if constexpr (kSize >= 4) {
    return (Vector<T>)_mm512_maskz_alignr_epi32(0xFFFF, fresh, old, kSize / 4);
  } else {
    return (Vector<T>)_mm512_alignr_epi8(_mm512_maskz_alignr_epi32(0xFFFF, fresh, old, 4), old,
                                         kSize);
  }
#elif PAIRALIGN_VECTOR_BYTES == 32
  const __m256i old = (__m256i)vector;
  const __m256i upper = _mm256_permute2x128_si256(old, _mm256_castsi128_si256(low), 0x21);
  return (Vector<T>)_mm256_alignr_epi8(upper, old, kSize);
#else
  return (Vector<T>)(_mm_srli_si128((__m128i)vector, kSize) | _mm_slli_si128(low, 16 - kSize));
#endif
#elif defined(__aarch64__)
  return (Vector<T>)vextq_u8((uint8x16_t)vector, (uint8x16_t)splat<T>(*next), kSize);
#else
  for (int lane = 1; lane < kVectorBytes / kSize; ++lane) vector[lane - 1] = vector[lane];
  vector[kLanes<T> - 1] = *next;
  return vector;
#endif
}

// Moves every lane up by kBy, at most half of them, and fills the first with zeros.
template <int kBy, class V>
PAIRALIGN_INLINE V shift_up(V vector) {
  constexpr int kSize = kBy * sizeof(vector[0]);
#if PAIRALIGN_VECTOR_BYTES == 64
  const __m512i old = (__m512i)vector;
  const __m512i moved =
      _mm512_maskz_alignr_epi32(0xFFFF, old, __m512i{}, kSize < 4 ? 12 : 16 - kSize / 4);
  if constexpr (kSize < 4) return (V)_mm512_alignr_epi8(old, moved, 16 - kSize);
  return (V)moved;
#elif PAIRALIGN_VECTOR_BYTES == 32
  const __m256i old = (__m256i)vector, moved = _mm256_permute2x128_si256(old, old, 0x08);
  if constexpr (kSize < 16) return (V)_mm256_alignr_epi8(old, moved, 16 - kSize);
  return (V)moved;
#elif defined(__x86_64__)
  return (V)_mm_slli_si128((__m128i)vector, kSize);
#elif defined(__aarch64__)
  return (V)vextq_u8(uint8x16_t{}, (uint8x16_t)vector, 16 - kSize);
#else
  V moved{};
  std::memcpy(reinterpret_cast<char*>(&moved) + kSize, &vector, kVectorBytes - kSize);
  return moved;
#endif
}

// max(a - b, 0), for lanes of 1 or 2 bytes that are not negative.
template <class V>
PAIRALIGN_INLINE V less_or_zero(V a, V b) {
  [[maybe_unused]] constexpr bool kBytes = sizeof(a[0]) == 1;
#if PAIRALIGN_VECTOR_BYTES == 64
  return (V)(kBytes ? _mm512_subs_epu8((__m512i)a, (__m512i)b)
                    : _mm512_subs_epu16((__m512i)a, (__m512i)b));
#elif PAIRALIGN_VECTOR_BYTES == 32
  return (V)(kBytes ? _mm256_subs_epu8((__m256i)a, (__m256i)b)
                    : _mm256_subs_epu16((__m256i)a, (__m256i)b));
#else
  return max(a, b) - b;
#endif
}

// One bit for each lane in which a == b. For lanes of 1, 2 or 4 bytes.
template <class V>
PAIRALIGN_INLINE std::uint64_t equal_bits(V a, V b) {
  constexpr int kSize = sizeof(a[0]);
#if PAIRALIGN_VECTOR_BYTES == 64
  if constexpr (kSize == 1) return _mm512_cmpeq_epi8_mask((__m512i)a, (__m512i)b);
  if constexpr (kSize == 2) return _mm512_cmpeq_epi16_mask((__m512i)a, (__m512i)b);
  return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
#elif PAIRALIGN_VECTOR_BYTES == 32
  const __m256i equal = (__m256i)(a == b);
  if constexpr (kSize == 1) return static_cast<std::uint32_t>(_mm256_movemask_epi8(equal));
  if constexpr (kSize == 4) return _mm256_movemask_ps((__m256)equal);
  return _mm_movemask_epi8(
      _mm_packs_epi16(_mm256_castsi256_si128(equal), _mm256_extracti128_si256(equal, 1)));
#elif defined(__x86_64__)
  const __m128i equal = (__m128i)(a == b);
  if constexpr (kSize == 1) return _mm_movemask_epi8(equal);
  if constexpr (kSize == 4) return _mm_movemask_ps((__m128)equal);
  return _mm_movemask_epi8(_mm_packs_epi16(equal, _mm_setzero_si128()));
#else
  const auto equal = a == b;
#if defined(__aarch64__)
  if constexpr (kSize == 1) {
    const uint8x16_t bits =
        (uint8x16_t)equal & uint8x16_t{1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    return vaddv_u8(vget_low_u8(bits)) | vaddv_u8(vget_high_u8(bits)) << 8;
  }
  if constexpr (kSize == 2) {
    return vaddvq_u16((uint16x8_t)equal & uint16x8_t{1, 2, 4, 8, 16, 32, 64, 128});
  }
  if constexpr (kSize == 4) return vaddvq_u32((uint32x4_t)equal & uint32x4_t{1, 2, 4, 8});
#endif
  std::uint64_t bits = 0;
  for (int lane = 0; lane < kVectorBytes / kSize; ++lane)
    bits |= std::uint64_t(equal[lane] & 1) << lane;
  return bits;
#endif
}

template <class V>
PAIRALIGN_INLINE bool any_above(V a, V b) {
  return equal_bits(max(a, b), b) != ~std::uint64_t{0} >> (64 - kVectorBytes / sizeof(a[0]));
}

// How many letters of a Pair are equal from here on. The padding differs, so it stops at an end.
PAIRALIGN_INLINE std::int64_t matching(const std::uint8_t* target, const std::uint8_t* query) {
  constexpr std::uint64_t kAll = ~std::uint64_t{0} >> (64 - kVectorBytes);
  for (std::int64_t length = 0;; length += kVectorBytes) {
    const std::uint64_t differ = equal_bits(load(target + length), load(query + length)) ^ kAll;
    if (differ) return length + __builtin_ctzll(differ);
  }
}

// Two comparisons of 16-bit lanes as bits, in whatever order is quickest to store.
class TwoMasks {
  using V = Vector<std::int16_t>;
  using Half = std::conditional_t<kVectorBytes == 64, std::uint32_t, std::uint16_t>;

 public:
  PAIRALIGN_INLINE void set(V a, V b, V c, V d) {
#if PAIRALIGN_VECTOR_BYTES == 32
    const int both = _mm256_movemask_epi8(_mm256_packs_epi16((__m256i)(a == b), (__m256i)(c == d)));
    std::memcpy(halves_, &both, sizeof both);
#else
    halves_[0] = static_cast<Half>(equal_bits(a, b));
    halves_[1] = static_cast<Half>(equal_bits(c, d));
#endif
  }

  // Whether a == b in that lane, for `which` 0, or c == d, for 1.
  unsigned get(int which, int lane) const {
    if (kVectorBytes == 32) return halves_[lane / 8] >> (8 * which + lane % 8) & 1;
    return halves_[which] >> lane & 1;
  }

 private:
  Half halves_[2];
};

// Each lane gets its own byte of `bytes`, with the sign extended.
PAIRALIGN_INLINE Vector<std::uint64_t> widen(const std::int8_t* bytes) {
#if PAIRALIGN_VECTOR_BYTES == 64
  const __m128i eight = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(bytes));
  return (Vector<std::uint64_t>)_mm512_maskz_cvtepi8_epi64(0xFF, eight);
#elif PAIRALIGN_VECTOR_BYTES == 32
  std::int32_t four;
  std::memcpy(&four, bytes, sizeof four);
  return (Vector<std::uint64_t>)_mm256_cvtepi8_epi64(_mm_cvtsi32_si128(four));
#else
  return (Vector<std::uint64_t>)Vector<std::int64_t>{bytes[0], bytes[1]};
#endif
}

// Each lane gets the four bytes at its own offset from `bytes`.
PAIRALIGN_INLINE Vector<std::int32_t> gather(const std::uint8_t* bytes,
                                             Vector<std::int32_t> offsets) {
#if PAIRALIGN_VECTOR_BYTES == 64
  return (Vector<std::int32_t>)_mm512_mask_i32gather_epi32(_mm512_setzero_si512(), 0xFFFF,
                                                           (__m512i)offsets, bytes, 1);
#elif PAIRALIGN_VECTOR_BYTES == 32
  return (Vector<std::int32_t>)_mm256_i32gather_epi32(reinterpret_cast<const int*>(bytes),
                                                      (__m256i)offsets, 1);
#else
  std::int32_t words[4];
  for (int lane = 0; lane < 4; ++lane) std::memcpy(&words[lane], bytes + offsets[lane], 4);
  return Vector<std::int32_t>{words[0], words[1], words[2], words[3]};
#endif
}

// Each lane gets table[its index]. The table has 32 entries, and the indices are below 32.
PAIRALIGN_INLINE Vector<std::int8_t> look_up(const std::int8_t* table,
                                             Vector<std::int8_t> indices) {
  using V = Vector<std::int8_t>;
#if PAIRALIGN_VECTOR_BYTES == 64
  const auto* halves = reinterpret_cast<const __m128i*>(table);
  const __m512i low = _mm512_maskz_broadcast_i32x4(0xFFFF, _mm_loadu_si128(halves));
  const __m512i high = _mm512_maskz_broadcast_i32x4(0xFFFF, _mm_loadu_si128(halves + 1));
  return indices < 16 ? (V)_mm512_shuffle_epi8(low, (__m512i)indices)
                      : (V)_mm512_shuffle_epi8(high, (__m512i)indices);
#elif PAIRALIGN_VECTOR_BYTES == 32
  const auto* halves = reinterpret_cast<const __m128i*>(table);
  const __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128(halves));
  const __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128(halves + 1));
  return indices < 16 ? (V)_mm256_shuffle_epi8(low, (__m256i)indices)
                      : (V)_mm256_shuffle_epi8(high, (__m256i)indices);
#elif defined(__aarch64__)
  return (V)vqtbl2q_s8(int8x16x2_t{{vld1q_s8(table), vld1q_s8(table + 16)}}, (uint8x16_t)indices);
#else
  V found{};
  for (int lane = 0; lane < kVectorBytes; ++lane) found[lane] = table[indices[lane]];
  return found;
#endif
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
