// Uninitialised memory, aligned for the widest vector.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace pairalign {

constexpr int kWidestVector = 64;

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t count) { reserve(count); }

  // Makes room for `count` items. What was stored may be lost.
  void reserve(std::size_t count) {
    if (count <= capacity_) return;
    bytes_.reset(new char[count * sizeof(T) + kWidestVector]);
    const auto offset = -reinterpret_cast<std::uintptr_t>(bytes_.get()) % kWidestVector;
    items_ = reinterpret_cast<T*>(bytes_.get() + offset);
    capacity_ = count;
  }

  T* data() const { return items_; }
  T& operator[](std::ptrdiff_t index) const { return items_[index]; }

 private:
  std::unique_ptr<char[]> bytes_;
  T* items_ = nullptr;
  std::size_t capacity_ = 0;
};

// A Buffer of fixed size that needs no allocation if it is small. It cannot move.
template <class T, std::size_t kSmall>
class SmallBuffer {
 public:
  explicit SmallBuffer(std::size_t count)
      : large_(count > kSmall ? count : 0), items_(count > kSmall ? large_.data() : small_) {}
  SmallBuffer(const SmallBuffer&) = delete;

  T* data() const { return items_; }
  T& operator[](std::ptrdiff_t index) const { return items_[index]; }

 private:
  alignas(kWidestVector) T small_[kSmall];
  Buffer<T> large_;
  T* items_;
};

}  // namespace pairalign
