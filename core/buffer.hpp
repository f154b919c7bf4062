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

}  // namespace pairalign
