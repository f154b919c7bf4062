// Put before every file, this lets Clang build the 64-byte kernels for a CPU that has only AVX2.
// It checks what they compute, and not the instructions that a compiler would pick for them.
#pragma once

#include <immintrin.h>

#include "../../core/runtime/cpu.hpp"

#if PAIRALIGN_VECTOR_BYTES == 64
#include <simde/x86/avx512.h>

#include <cstdint>
#include <cstring>

#define __m512i simde__m512i
#define _mm512_castsi128_si512 simde_mm512_castsi128_si512
#define _mm512_cmpeq_epi32_mask simde_mm512_cmpeq_epi32_mask
#define _mm512_cmpeq_epi8_mask simde_mm512_cmpeq_epi8_mask
#define _mm512_cmpgt_epi8_mask simde_mm512_cmpgt_epi8_mask
#define _mm512_mask_blend_epi8 simde_mm512_mask_blend_epi8
#define _mm512_mask_broadcast_i32x4 simde_mm512_mask_broadcast_i32x4
#define _mm512_maskz_broadcast_i32x4 simde_mm512_maskz_broadcast_i32x4
#define _mm512_maskz_mov_epi8 simde_mm512_maskz_mov_epi8
#define _mm512_maskz_permutexvar_epi32 simde_mm512_maskz_permutexvar_epi32
#define _mm512_set1_epi16 simde_mm512_set1_epi16
#define _mm512_set1_epi8 simde_mm512_set1_epi8
#define _mm512_setzero_si512 simde_mm512_setzero_si512
#define _mm512_shuffle_epi8 simde_mm512_shuffle_epi8
#define _mm512_sllv_epi16 simde_mm512_sllv_epi16
#define _mm512_subs_epu16 simde_mm512_subs_epu16
#define _mm512_subs_epu8 simde_mm512_subs_epu8
#define _mm512_ternarylogic_epi32 simde_mm512_ternarylogic_epi32
#define _mm512_ternarylogic_epi64 simde_mm512_ternarylogic_epi64
#define _mm512_unpackhi_epi16 simde_mm512_unpackhi_epi16
#define _mm512_unpackhi_epi8 simde_mm512_unpackhi_epi8
#define _mm512_unpacklo_epi16 simde_mm512_unpacklo_epi16
#define _mm512_unpacklo_epi8 simde_mm512_unpacklo_epi8

// What SIMDe 0.7 lacks.
namespace emulated {

template <class T>
using Lanes [[gnu::vector_size(64)]] = T;

// Each lane is `lane(k)` if its bit of the mask is set, and otherwise that of `rest`.
template <class T, class Lane>
__m512i masked(__m512i rest, std::uint64_t mask, Lane lane) {
  auto lanes = (Lanes<T>)rest;
  for (unsigned k = 0; k < 64 / sizeof(T); ++k) {
    if (mask >> k & 1) lanes[k] = lane(k);
  }
  return (__m512i)lanes;
}

inline __m512i alignr_epi8(__m512i high, __m512i low, int by) {
  return masked<char>(low, ~0ull, [&](int k) {
    return ((Lanes<char>)(k % 16 + by < 16 ? low : high))[k / 16 * 16 + (k + by) % 16];
  });
}

inline __m512i maskz_alignr_epi32(unsigned mask, __m512i high, __m512i low, int by) {
  return masked<int>(__m512i{}, mask, [&](int k) {
    return ((Lanes<int>)(k + by % 16 < 16 ? low : high))[(k + by) % 16];
  });
}

inline std::uint32_t cmpeq_epi16_mask(__m512i a, __m512i b) {
  std::uint32_t bits = 0;
  for (int k = 0; k < 32; ++k) bits |= unsigned{((Lanes<short>)a)[k] == ((Lanes<short>)b)[k]} << k;
  return bits;
}

inline __m512i mask_i32gather_epi32(__m512i rest, unsigned mask, __m512i at, const void* base,
                                    int scale) {
  return masked<int>(rest, mask, [&](int k) {
    int word;
    std::memcpy(&word, static_cast<const char*>(base) + scale * ((Lanes<int>)at)[k], sizeof word);
    return word;
  });
}

inline __m512i maskz_cvtepi8_epi64(unsigned mask, __m128i bytes) {
  return masked<long>(__m512i{}, mask, [&](int k) { return ((__v16qs)bytes)[k]; });
}

template <class V>
V mask_loadu_epi8(V rest, std::uint64_t mask, const void* from) {
  for (unsigned k = 0; k < sizeof rest; ++k) {
    if (mask >> k & 1) reinterpret_cast<char*>(&rest)[k] = static_cast<const char*>(from)[k];
  }
  return rest;
}

template <class V>
void mask_storeu_epi8(void* to, std::uint64_t mask, V bytes) {
  for (unsigned k = 0; k < sizeof bytes; ++k) {
    if (mask >> k & 1) static_cast<char*>(to)[k] = reinterpret_cast<char*>(&bytes)[k];
  }
}

}  // namespace emulated

#define _mm512_alignr_epi8 emulated::alignr_epi8
#define _mm512_maskz_alignr_epi32 emulated::maskz_alignr_epi32
#define _mm512_cmpeq_epi16_mask emulated::cmpeq_epi16_mask
#define _mm512_mask_i32gather_epi32 emulated::mask_i32gather_epi32
#define _mm512_maskz_cvtepi8_epi64 emulated::maskz_cvtepi8_epi64
#define _mm512_mask_loadu_epi8 emulated::mask_loadu_epi8
#define _mm512_mask_storeu_epi8 emulated::mask_storeu_epi8
#define _mm_maskz_loadu_epi8(mask, from) emulated::mask_loadu_epi8(__m128i{}, mask, from)
#define _mm_mask_storeu_epi8 emulated::mask_storeu_epi8

// The pragma that would switch AVX-512 on, and the hints that need its registers.
#define _Pragma(text)
#define asm(...)
#endif

#define widest_vector() 64
