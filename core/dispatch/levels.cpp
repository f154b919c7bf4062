// Finds out, at run time, which vector levels this CPU can run.
#include "dispatch/levels.hpp"

#include "runtime/cpu.hpp"

#define PAIRALIGN_DECLARE(Type, kernel) Type kernel;
#define PAIRALIGN_ADDRESS(Type, kernel) , kernel
#define PAIRALIGN_DEFINE_LEVEL(level, bytes)                                                       \
  namespace level {                                                                                \
  PAIRALIGN_EACH_KERNEL(PAIRALIGN_DECLARE)                                                         \
  Level named(const char* name) { return {name, bytes PAIRALIGN_EACH_KERNEL(PAIRALIGN_ADDRESS)}; } \
  }

namespace pairalign {

#if defined(PAIRALIGN_HAS_16)
PAIRALIGN_DEFINE_LEVEL(baseline, 16)
#endif
#if defined(PAIRALIGN_HAS_32)
PAIRALIGN_DEFINE_LEVEL(avx2, 32)
#endif
#if defined(PAIRALIGN_HAS_64)
PAIRALIGN_DEFINE_LEVEL(avx512, 64)
#endif

const std::vector<Level>& levels() {
  static const std::vector<Level> usable = [] {
    std::vector<Level> found;
#if defined(PAIRALIGN_HAS_16) && defined(__aarch64__)
    found.push_back(baseline::named("neon"));
#elif defined(PAIRALIGN_HAS_16)
    found.push_back(baseline::named("baseline"));
#endif
#if defined(PAIRALIGN_HAS_32)
    if (widest_vector() >= 32) found.push_back(avx2::named("avx2"));
#endif
#if defined(PAIRALIGN_HAS_64)
    if (widest_vector() >= 64) found.push_back(avx512::named("avx512"));
#endif
    return found;
  }();
  return usable;
}

}  // namespace pairalign
