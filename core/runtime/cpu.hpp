// Asks an x86-64 CPU what it can run. Zig's __builtin_cpu_supports denies every feature.
#pragma once

#if defined(__x86_64__)
#include <cpuid.h>

namespace pairalign {

// In bytes. A level needs its instructions, and a system that saves its registers.
inline int widest_vector() {
  constexpr unsigned kAvx2 = bit_AVX2 | bit_BMI | bit_BMI2;
  constexpr unsigned kAvx512 = bit_AVX512F | bit_AVX512BW | bit_AVX512VL | bit_AVX512DQ;
  constexpr unsigned kYmmState = 0x06, kZmmState = 0xE0;
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };

  unsigned eax, ebx, ecx, edx, saved;
  if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || !has(ecx, bit_OSXSAVE | bit_AVX)) return 16;
  asm volatile("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  if (!__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) return 16;
  if (!has(ebx, kAvx2) || !has(saved, kYmmState)) return 16;
  return has(ebx, kAvx512) && has(saved, kZmmState) ? 64 : 32;
}

}  // namespace pairalign
#endif
