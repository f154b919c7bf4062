// Finds out, at run time, which vector levels this CPU can run.
#include "kernels.hpp"

#define PAIRALIGN_LEVEL_OF(level, name, bytes)                                            \
  Level {                                                                                 \
    name, bytes, level::differences, level::local, level::bit_vectors, level::wavefronts, \
        level::lanes, level::encode                                                       \
  }

namespace pairalign {

const std::vector<Level>& levels() {
  static const std::vector<Level> usable = [] {
#if defined(__aarch64__)
    std::vector<Level> found{PAIRALIGN_LEVEL_OF(baseline, "neon", 16)};
#else
    std::vector<Level> found{PAIRALIGN_LEVEL_OF(baseline, "baseline", 16)};
#endif
#if defined(PAIRALIGN_WIDE_X86)
    // These checks include the operating system's support for the wider registers.
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2")) {
      found.push_back(PAIRALIGN_LEVEL_OF(avx2, "avx2", 32));
      if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
          __builtin_cpu_supports("avx512dq")) {
        found.push_back(PAIRALIGN_LEVEL_OF(avx512, "avx512", 64));
      }
    }
#endif
    return found;
  }();
  return usable;
}

}  // namespace pairalign
