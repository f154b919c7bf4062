// Python's arrays and packed strings, read in place, and bytes to give back. Make and destroy all
// of these with the GIL; they can be read and filled without it.
#pragma once

#include "python/bindings.hpp"

namespace pairalign {

constexpr Index kWorthReleasing = 1 << 16;  // Bytes that a loop reads.

class Borrowed {
 public:
  Borrowed(nb::handle object, int flags) {
    if (PyObject_GetBuffer(object.ptr(), &view_, flags) != 0) throw nb::python_error();
  }
  Borrowed(const Borrowed&) = delete;
  ~Borrowed() { PyBuffer_Release(&view_); }
  const Py_buffer* operator->() const { return &view_; }

 private:
  Py_buffer view_;
};

// A vector, or a table of kWidth columns, with any strides.
template <class T, int kWidth = 1>
class Column {
 public:
  explicit Column(nb::handle array) : view_(array, PyBUF_STRIDES) {
    require(view_->itemsize == sizeof(T) && view_->ndim == (kWidth > 1 ? 2 : 1) &&
                (kWidth == 1 || view_->shape[1] == kWidth),
            "an array has the wrong type or shape");
    first_ = static_cast<const char*>(view_->buf);
    down_ = view_->strides[0], across_ = view_->strides[view_->ndim - 1];
  }
  Index size() const { return view_->shape[0]; }
  T operator()(Index row, int column = 0) const {
    T value;
    std::memcpy(&value, first_ + row * down_ + column * across_, sizeof value);
    return value;
  }

 private:
  Borrowed view_;
  const char* first_;
  Index down_, across_;
};

// A `Texts`. Each string must have `margin` bytes of the buffer on either side.
class Texts {
 public:
  explicit Texts(nb::handle texts, Index margin = 0)
      : data_(nb::getattr(texts, "data"), PyBUF_SIMPLE),
        starts_(nb::getattr(texts, "starts")),
        ends_(nb::getattr(texts, "ends")),
        first_(static_cast<const Code*>(data_->buf)),
        low_(margin),
        high_(data_->len - margin),
        size_(starts_.size()) {
    require(size_ == ends_.size(), "each start needs an end");
  }
  Index size() const { return size_; }
  Letters operator[](Index k) const {
    require(0 <= k && k < size_, "an index is out of range");
    const Index start = starts_(k), end = ends_(k);
    require(low_ <= start && start <= end && end <= high_, "a span is out of range");
    return {first_ + start, end - start};
  }
  // Asks for a string that a loop will reach soon. Strings often lie too far apart for the
  // hardware.
  [[gnu::always_inline]] void prefetch(Index k) const {
    constexpr Index kAhead = 24;
    if (k + kAhead >= size_) return;
    const Index start = starts_(k + kAhead), end = std::min(ends_(k + kAhead), high_);
    for (Index at = start; 0 <= at && at < std::min(end, start + 256); at += 64)
      fetch_early(first_ + at);
  }
  Letters data() const { return {first_, data_->len}; }
  const Code* end_of_data() const { return first_ + data_->len; }
  Index bytes() const {
    Index total = 0;
    for (Index k = 0; k < size_; ++k) total += (*this)[k].length;
    return total;
  }
  // For `loop_over`. Reaching a string costs about as much as reading a cache line.
  Index weight() const { return size_ > kWorthReleasing / 64 ? 64 * size_ : bytes(); }

 private:
  Borrowed data_;
  Column<Index> starts_, ends_;
  const Code* first_;
  Index low_, high_, size_;
};

// New bytes, to be filled with items of type T.
template <class T>
class Output {
 public:
  explicit Output(Index count)
      : bytes_(checked(PyBytes_FromStringAndSize(nullptr, count * sizeof(T)))) {}
  T* data() const { return reinterpret_cast<T*>(PyBytes_AS_STRING(bytes_.ptr())); }
  T& operator[](Index k) const { return data()[k]; }
  nb::object done() { return std::move(bytes_); }
  // Keeps only the first `count` items.
  nb::object done(Index count) {
    PyObject* bytes = bytes_.release().ptr();
    if (_PyBytes_Resize(&bytes, count * sizeof(T)) != 0) throw nb::python_error();
    return nb::steal(bytes);
  }

 private:
  nb::object bytes_;
};

// Lets go of the GIL if the loop is long enough to repay waiting for it again.
template <class Loop>
void loop_over(Index bytes, Loop loop) {
  if (bytes < kWorthReleasing) return loop();
  const WithoutGil released;
  loop();
}

// The runs of one CIGAR, which `Paths` keeps as a string.
struct RunsOf {
  explicit RunsOf(Letters bytes)
      : first(reinterpret_cast<const Run*>(bytes.codes)), last(first + bytes.length / sizeof(Run)) {
    require(reinterpret_cast<std::uintptr_t>(first) % alignof(Run) == 0, "runs are misaligned");
  }
  const Run* begin() const { return first; }
  const Run* end() const { return last; }

  const Run *first, *last;
};

}  // namespace pairalign
