#include "index/indexes.hpp"

namespace pairalign {
namespace {

// Short reads need short pieces, and can bear a chance hit for one piece in three.
constexpr Index kRarity = 3;
// Measured on targets of 30,000 to 5 million letters.
constexpr double kCyclesToIndexLetter = 25;
// The most of the full tables' time that an index which proves nothing may waste.
constexpr double kIndexShare = 0.1;

}  // namespace

const WordIndex* Indexes::ask(Letters target, double cycles, Progress& progress) {
  Entry& entry = [&]() -> Entry& {
    const std::lock_guard lock(mutex_);
    return entries_[{target.codes, target.length}];
  }();
  const std::lock_guard lock(entry.mutex);
  entry.cycles += cycles;
  if (!entry.index) {
    if (!has_many_queries_ &&
        kIndexShare * entry.cycles < kCyclesToIndexLetter * static_cast<double>(target.length))
      return nullptr;
    entry.index = std::make_unique<WordIndex>(target, kRarity, progress);
    const std::lock_guard total_lock(mutex_);
    bytes_ += entry.index->bytes();
  }
  return entry.index->is_usable() ? entry.index.get() : nullptr;
}

std::size_t Indexes::bytes() {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

}  // namespace pairalign
