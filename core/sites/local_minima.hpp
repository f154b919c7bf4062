// The sites of one pattern among a range of ends. engines/sites/reference.py defines them.
#pragma once

#include "kernels/myers.hpp"
#include "runtime/progress.hpp"
#include "sites/pattern.hpp"

namespace pairalign {

class LocalMinima {
 public:
  LocalMinima(Index limit, bool indels, Sites& sites, Progress& progress)
      : limit_(limit), indels_(indels), sites_(sites), progress_(progress) {}

  // Adds the sites whose local minimum begins at an end from `first` to `last`, following it past
  // `last` if need be. So ranges that do not overlap give each site once, wherever they are cut.
  // The caller fills in the sites' target and pattern.
  void find(const Target& target, const Pattern& pattern, Index first, Index last);

 private:
  using Carry = baseline::MyersCarry<std::uint64_t>;
  struct Word {
    Carry advance(std::uint64_t matches, Carry above) {
      const Carry below = column.advance(matches, above).carry();
      distance += 1 - static_cast<Index>(below.not_ph + below.mh);
      return below;
    }
    baseline::MyersColumn<std::uint64_t> column;
    Index distance;  // In its last row.
  };
  class OneWord;
  class ManyWords;

  template <class Column>
  void follow(Column column, Index first, Index last);
  void choose(Index first, Index last, Index distance);
  Index mismatches(Index end, Index most) const;
  void add_gapless(Index end, Index distance);
  Index trace(Index end, Index distance);
  template <class IsWithin>
  Index trace_back(Index i, Index distance, IsWithin is_within);
  Index earliest(Index end) const;
  void fill_fronts(Index end, Index distance);
  void count(Index cells);

  Index limit_;
  bool indels_;
  Sites& sites_;
  Progress& progress_;
  const Target* target_ = nullptr;
  const Pattern* pattern_ = nullptr;
  Index cells_ = 0;
  std::vector<Word> words_;
  std::vector<std::int32_t> fronts_;
  std::vector<Run> runs_, best_runs_;
};

}  // namespace pairalign
