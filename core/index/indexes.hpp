// The indexes of some targets, each made when it has been asked for enough. Threads may share it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "index/kmer_index.hpp"

namespace pairalign {

// Records are known by their addresses, so their letters must outlive this and never change.
class Indexes {
 public:
  // Adds `cells` to what these records' full tables would have had so far. Once an index would
  // take a small part of that time, returns it.
  const KmerIndex* ask(const std::vector<Letters>& records, double cells, Progress& progress);

  // From now on, any records that are asked for are worth an index.
  void expect_many_queries() { has_many_queries_ = true; }

  std::size_t bytes();

 private:
  struct Entry {
    std::timed_mutex mutex;  // Held while the index is made.
    double cells = 0;
    std::unique_ptr<KmerIndex> index;
  };

  std::mutex mutex_;
  std::map<std::vector<std::pair<const Code*, Index>>, Entry> entries_;
  std::size_t bytes_ = 0;
  std::atomic<bool> has_many_queries_ = false;
};

}  // namespace pairalign
