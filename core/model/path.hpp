// What the core finds for one pair.
#pragma once

#include <cstring>
#include <memory>
#include <utility>

#include "model/types.hpp"

namespace pairalign {

// A run of the CIGAR: its length, above two bits that index kOperations. A length is below 2^30.
using Run = std::uint32_t;
constexpr char kOperations[] = "=XID";

constexpr Run make_run(char operation, Index length) {
  const Run kind = (operation == 'X') + 2 * (operation == 'I') + 3 * (operation == 'D');
  return static_cast<Run>(length) << 2 | kind;
}
constexpr char operation_of(Run run) { return kOperations[run & 3]; }
constexpr Index length_of(Run run) { return run >> 2; }

// A list of runs. Most short pairs have so few that it needs no allocation.
class Runs {
 public:
  Runs() = default;
  Runs(Runs&& other) noexcept { *this = std::move(other); }
  Runs& operator=(Runs&& other) noexcept {
    std::memcpy(few_, other.few_, sizeof few_);
    many_ = std::move(other.many_);
    size_ = other.size_, capacity_ = other.capacity_;
    other.size_ = 0, other.capacity_ = kFew;
    return *this;
  }

  Run* begin() { return many_ ? many_.get() : few_; }
  Run* end() { return begin() + size_; }
  const Run* begin() const { return many_ ? many_.get() : few_; }
  const Run* end() const { return begin() + size_; }
  std::size_t size() const { return size_; }

  void push_back(Run run) {
    if (size_ == capacity_) grow();
    begin()[size_++] = run;
  }
  Run pop_back() { return begin()[--size_]; }

 private:
  static constexpr std::uint32_t kFew = 10;

  [[gnu::noinline]] void grow() {
    capacity_ = size_ < 1 << 16 ? 3 * size_ : size_ + size_ / 2;
    std::unique_ptr<Run[]> larger(new Run[capacity_]);
    std::copy(begin(), end(), larger.get());
    many_ = std::move(larger);
  }

  Run few_[kFew] = {};
  std::uint32_t size_ = 0, capacity_ = kFew;
  std::unique_ptr<Run[]> many_;
};

struct Path {
  // Without its own constructor, GCC clears each of a list by `rep stos`, which is slow to start.
  Path() {}
  Path(Score found, Runs steps, Index top = 0, Index bottom = 0, Index left = 0, Index right = 0)
      : score(found),
        runs(std::move(steps)),
        target_start(top),
        target_end(bottom),
        query_start(left),
        query_end(right) {}

  Score score = kRejected;
  Runs runs;
  Index target_start = 0, target_end = 0, query_start = 0, query_end = 0;

  // Makes it the path of both sequences reversed.
  void mirror(Index rows, Index columns) {
    std::reverse(runs.begin(), runs.end());
    target_start = rows - std::exchange(target_end, rows - target_start);
    query_start = columns - std::exchange(query_end, columns - query_start);
  }
};

// Cells too narrow for a pair's score give this one, and the pair is tried again in wider ones.
constexpr Score kOverflow = kRejected - 1;

}  // namespace pairalign
