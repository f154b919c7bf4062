// Uninitialised memory, aligned for the widest vector.
#pragma once

#include <cstddef>
#include <utility>

namespace pairalign {

constexpr int kWidestVector = 64;

// AddressSanitizer can check only what has an allocation of its own.
#if defined(__SANITIZE_ADDRESS__)
constexpr bool kSanitizing = true;
#else
constexpr bool kSanitizing = false;
#endif

// GCC drops a function or a loop that only prefetches, unless it seems to have another effect.
inline void fetch_early(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

struct Block {
  void* memory = nullptr;
  std::size_t bytes = 0;
};
Block allocate(std::size_t bytes);
void release(Block block) noexcept;

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t count) { reserve(count); }
  Buffer(Buffer&& other) noexcept : block_(std::exchange(other.block_, {})) {}
  ~Buffer() { clear(); }

  // Makes room for `count` items. What was stored may be lost.
  void reserve(std::size_t count) {
    if (count * sizeof(T) <= block_.bytes) return;
    clear();
    block_ = allocate(count * sizeof(T));
  }

  T* data() const { return static_cast<T*>(block_.memory); }
  T& operator[](std::ptrdiff_t index) const { return data()[index]; }

 private:
  void clear() {
    if (block_.memory) release(std::exchange(block_, {}));
  }

  Block block_;
};

// A Buffer of fixed size that needs no allocation if it is small. It cannot move.
template <class T, std::size_t kSmall>
class SmallBuffer {
 public:
  explicit SmallBuffer(std::size_t count)
      : large_(count > kSmall || kSanitizing ? count : 0),
        items_(large_.data() ? large_.data() : small_) {}
  SmallBuffer(const SmallBuffer&) = delete;

  T* data() const { return items_; }
  T& operator[](std::ptrdiff_t index) const { return items_[index]; }

 private:
  alignas(kWidestVector) T small_[kSmall];
  Buffer<T> large_;
  T* items_;
};

}  // namespace pairalign
