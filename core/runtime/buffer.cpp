#include "runtime/buffer.hpp"

#if defined(_WIN32)
#include <malloc.h>
#else
#include <sys/mman.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

namespace pairalign {
namespace {

constexpr std::size_t kHugePage = 2 << 20;

#if defined(_WIN32)
void* take_memory(std::size_t bytes) { return _aligned_malloc(bytes, kWidestVector); }
void free_memory(void* memory) { _aligned_free(memory); }
#else
void* take_memory(std::size_t bytes) {
  const bool huge = bytes >= 2 * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kWidestVector, bytes) != 0) return nullptr;
#if defined(MADV_HUGEPAGE)
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}
void free_memory(void* memory) { std::free(memory); }
#endif

// The allocator may hand a large block back to the system as soon as it is freed, and faulting
// its pages in again can take longer than a short alignment. So each thread keeps a few.
class Spares {
 public:
  ~Spares() {
    for (const Block& block : blocks_) free_memory(block.memory);
  }

  static bool suits(std::size_t bytes) {
    return !kSanitizing && bytes >= (32 << 10) && bytes <= kHugePage;
  }

  Block take(std::size_t bytes) {
    for (Block& block : blocks_) {
      if (block.bytes >= bytes && block.bytes <= 4 * bytes) return std::exchange(block, {});
    }
    return {};
  }

  void keep(Block block) {
    const auto is_empty = [](const Block& spare) { return !spare.memory; };
    Block* place = std::find_if(blocks_, blocks_ + kCount, is_empty);
    if (place == blocks_ + kCount) place = blocks_ + evictions_++ % kCount;
    free_memory(std::exchange(*place, block).memory);
  }

 private:
  static constexpr unsigned kCount = 6;
  Block blocks_[kCount];
  unsigned evictions_ = 0;
};

thread_local Spares spares;

}  // namespace

Block allocate(std::size_t bytes) {
  if (Spares::suits(bytes)) {
    if (const Block spare = spares.take(bytes); spare.memory) return spare;
  }
  void* const memory = take_memory(bytes);
  if (!memory) throw std::bad_alloc();
  return {memory, bytes};
}

void release(Block block) noexcept {
  Spares::suits(block.bytes) ? spares.keep(block) : free_memory(block.memory);
}

}  // namespace pairalign
