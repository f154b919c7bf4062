#include "index/indexes.hpp"

namespace pairalign {
namespace {

// The cells that take as long as indexing a letter, in targets of 30,000 to 5 million.
constexpr double kCellsToIndexLetter = 100;
// The most of the full tables' time that an index which proves nothing may waste.
constexpr double kIndexShare = 0.07;

}  // namespace

const KmerIndex* Indexes::ask(const std::vector<Letters>& records, double cells,
                              Progress& progress) {
  decltype(entries_)::key_type key;
  Index letters = 0;
  for (const Letters record : records)
    key.emplace_back(record.codes, record.length), letters += record.length;
  Entry& entry = [&]() -> Entry& {
    const std::lock_guard lock(mutex_);
    return entries_[std::move(key)];
  }();
  // Ctrl-C must reach a thread that waits for another's index.
  while (
      !entry.mutex.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(20)))
    progress.poll();
  const std::lock_guard lock(entry.mutex, std::adopt_lock);
  entry.cells += cells;
  if (!entry.index) {
    if (!has_many_queries_ &&
        kIndexShare * entry.cells < kCellsToIndexLetter * static_cast<double>(letters))
      return nullptr;
    entry.index = std::make_unique<KmerIndex>(records, progress);
    const std::lock_guard total_lock(mutex_);
    bytes_ += entry.index->bytes();
  }
  return entry.index.get();
}

std::size_t Indexes::bytes() {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

}  // namespace pairalign
