// Uninitialised memory, aligned for the widest vector.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

namespace pairalign {

constexpr int kWidestVector = 64;

// AddressSanitizer can check only what has an allocation of its own.
#if defined(__SANITIZE_ADDRESS__)
constexpr bool kSanitizing = true;
#else
constexpr bool kSanitizing = false;
#endif

inline void* allocate(std::size_t bytes) {
  constexpr std::size_t kHugePage = 2 << 20;
  const bool huge = bytes >= 2 * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kWidestVector, bytes) != 0) throw std::bad_alloc();
#if defined(MADV_HUGEPAGE)
  // Faulting in small pages one by one can take longer than filling them.
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t count) { reserve(count); }

  // Makes room for `count` items. What was stored may be lost.
  void reserve(std::size_t count) {
    if (count <= capacity_) return;
    items_.reset(static_cast<T*>(allocate(count * sizeof(T))));
    capacity_ = count;
  }

  T* data() const { return items_.get(); }
  T& operator[](std::ptrdiff_t index) const { return data()[index]; }

 private:
  struct Free {
    void operator()(T* items) const { std::free(items); }
  };
  std::unique_ptr<T, Free> items_;
  std::size_t capacity_ = 0;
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
