// d(e) comes from Myers's bit vectors, as in kernels/myers_filter.cpp but for the whole query. An
// alignment within the limit uses at most length + limit letters of the target, so after that many
// d(e) is exact wherever it is within the limit. Larger values all count as limit + 1.
//
// The tie rule asks of a cell whether D is at most s there. For a query of one word, the bit
// vectors before the end are kept, and answer. A longer one would take too much memory, and has
// wavefronts: how far along each diagonal D stays at most s, which is enough as D never falls along
// one. Their entries are positions in the query, which fit 32 bits.
#include "sites/local_minima.hpp"

#include <limits>

namespace pairalign {
namespace {

constexpr Index kCellsPerReport = 1 << 20;
constexpr std::int32_t kUnreached = std::numeric_limits<std::int32_t>::min() / 2;

// A site may start anywhere.
constexpr baseline::MyersCarry<std::uint64_t> kFirstRow{1, 0};

}  // namespace

class LocalMinima::OneWord {
 public:
  explicit OneWord(const Pattern& pattern)
      : bits_(pattern.bits(0)), word_{{~std::uint64_t{0} << pattern.padding}, pattern.length} {}

  Index next(Code code) { return word_.advance(bits_[code], kFirstRow), word_.distance; }
  const Word& word() const { return word_; }

 private:
  const std::uint64_t* bits_;
  Word word_;
};

// Words in which every cell is past the limit are left out (Ukkonen). The last row that is within
// it moves down by at most one for each letter.
class LocalMinima::ManyWords {
 public:
  explicit ManyWords(LocalMinima& owner)
      : owner_(owner),
        pattern_(*owner.pattern_),
        last_(std::min((owner.limit_ + pattern_.padding) / 64, pattern_.words - 1)) {
    owner.words_.resize(pattern_.words);
    words_ = owner.words_.data();
    for (Index w = 0; w <= last_; ++w) words_[w] = {{}, 64 * (w + 1) - pattern_.padding};
    words_[0].column.pv <<= pattern_.padding;
  }

  Index next(Code code) {
    const Index limit = owner_.limit_;
    if (last_ + 1 < pattern_.words && words_[last_].distance <= limit) {
      words_[last_ + 1] = {{}, words_[last_].distance + 64};
      ++last_;
    }
    const std::uint64_t* const bits = pattern_.bits(code);
    Carry carry = kFirstRow;
    for (Index w = 0; w <= last_; ++w) carry = words_[w].advance(bits[w], carry);
    owner_.count(64 * last_);
    while (last_ > 0 && words_[last_].distance >= limit + 64) --last_;
    return last_ + 1 == pattern_.words ? words_[last_].distance : limit + 1;
  }

 private:
  LocalMinima& owner_;
  const Pattern& pattern_;
  Index last_;
  Word* words_;
};

void LocalMinima::find(const Target& target, const Pattern& pattern, Index first, Index last) {
  target_ = &target, pattern_ = &pattern;
  if (!indels_) {
    for (Index end = first; end <= last; ++end) {
      const Index distance = mismatches(end, limit_);
      if (distance <= limit_) add_gapless(end, distance);
      count(std::min(pattern.length, 2 * limit_ + 2));
    }
  } else if (pattern.words == 1) {
    follow(OneWord(pattern), first, last);
  } else {
    follow(ManyWords(*this), first, last);
  }
}

template <class Column>
void LocalMinima::follow(Column column, Index first, Index last) {
  const Target target = *target_;
  const Index over = limit_ + 1, size = target.bytes.length;
  const Index start = earliest(first - 1);
  Index level = over;
  for (Index i = start; i < first - 1; ++i) level = column.next(target[i]);
  level = std::min(level, over);

  // A circle on which d never changes is one local minimum, which begins at the first end.
  bool may_be_flat = target.circular && first == 1 && 0 < level && level < over;
  Index begun = 0, end = first;  // `begun` is 0 unless d came down to its level in this range.
  for (; end <= last || begun || may_be_flat; ++end) {
    if (may_be_flat && end > size) return choose(1, size, level);
    const bool is_past = end > size && !target.circular;
    const Index distance = is_past ? over : std::min(column.next(target[end - 1]), over);
    if (distance == 0 && end <= last) add_gapless(end, 0);
    if (distance == level) continue;
    if (begun && distance > level) choose(begun, end - 1, level);
    begun = distance < level && distance > 0 && end <= last ? end : 0;
    level = distance, may_be_flat = false;
  }
  count((end - start) * std::min<Index>(pattern_->length, 64));
}

// Of a local minimum's ends, takes the first of those with the fewest gap letters. A path of pairs
// alone that is optimal is the tie rule's, since a pair is its first choice at every cell.
void LocalMinima::choose(Index first, Index last, Index distance) {
  for (Index end = first; end <= last; ++end) {
    if (mismatches(end, distance) == distance) return add_gapless(end, distance);
    count(pattern_->length);
  }
  Index fewest = distance + 1, best_start = 0, best_end = 0;
  for (Index end = first; end <= last && fewest > 1; ++end) {
    const Index start = trace(end, distance);
    Index gaps = 0;
    for (const Run run : runs_)
      if (operation_of(run) == 'I' || operation_of(run) == 'D') gaps += length_of(run);
    if (gaps >= fewest) continue;
    fewest = gaps, best_start = start, best_end = end;
    best_runs_.swap(runs_);
  }
  sites_.add(*target_, *pattern_, best_start, best_end, distance, best_runs_);
}

// The mismatches of the query laid with no gap before `end`, or most + 1 if there are more.
Index LocalMinima::mismatches(Index end, Index most) const {
  const Index start = end - pattern_->length;
  if (!target_->has_position(start)) return most + 1;
  Index found = 0;
  for (Index j = 0; j < pattern_->length && found <= most; ++j)
    found += !pattern_->matches(j, (*target_)[start + j]);
  return found;
}

void LocalMinima::add_gapless(Index end, Index distance) {
  const Index start = end - pattern_->length;
  runs_.clear();
  if (distance == 0) {
    runs_.push_back(make_run('=', pattern_->length));
  } else {
    for (Index j = pattern_->length - 1; j >= 0; --j)
      push_move(runs_, pattern_->matches(j, (*target_)[start + j]) ? '=' : 'X');
  }
  sites_.add(*target_, *pattern_, start, end, distance, runs_);
}

// Front s has the diagonals within distance - s of the end's, as no others can lead there. Each
// front follows the one before in `fronts_`. Diagonal g holds the cells (g + j, j).
void LocalMinima::fill_fronts(Index end, Index distance) {
  const Target& target = *target_;
  const Index length = pattern_->length;
  fronts_.resize((distance + 1) * (distance + 1));
  std::int32_t* out = fronts_.data();
  for (Index s = 0; s < distance; ++s) {
    const Index spread = distance - s, width = 2 * spread + 1;
    Index cells = width;
    for (Index g = end - length - spread; g <= end - length + spread; ++g, ++out) {
      Index j = target.has_position(g) ? 0 : kUnreached;
      if (s > 0) j = std::max({out[-width - 2], out[-width - 1] + 1, out[-width] + 1});
      const Index most = std::min(length, end - g);
      j = std::min(j, most);
      if (j >= 0)
        for (; j < most && pattern_->matches(j, target[g + j]); ++j) ++cells;
      *out = static_cast<std::int32_t>(j);
    }
    count(cells);
  }
}

// Leaves the `left` path to `end` in `runs_`, last run first, and returns its start.
Index LocalMinima::trace(Index end, Index distance) {
  const Index length = pattern_->length;
  if (pattern_->words > 1) {
    fill_fronts(end, distance);
    return trace_back(end, distance, [&](Index i, Index j, Index s) {
      // After front s come fronts of spread^2 entries in all.
      const Index spread = distance - s, middle = fronts_.size() - spread * spread - spread - 1;
      return fronts_[middle + (i - j) - (end - length)] >= j;
    });
  }
  const Index start = earliest(end);
  OneWord column(*pattern_);
  words_.resize(end - start + 1);
  words_[0] = column.word();
  for (Index i = start; i < end; ++i) {
    column.next((*target_)[i]);
    words_[i + 1 - start] = column.word();
  }
  count((end - start) * length);
  return trace_back(end, distance, [&](Index i, Index j, Index s) {
    const std::uint64_t rows = j == 0 ? 0 : ~std::uint64_t{0} >> (length - j);
    return rise_over(words_[i - start].column, rows) <= s;
  });
}

// A match always explains its cell, as no cell is below its diagonal neighbour.
template <class IsWithin>
Index LocalMinima::trace_back(Index i, Index distance, IsWithin is_within) {
  runs_.clear();
  for (Index j = pattern_->length; j > 0;) {
    char move = 'I';
    if (target_->has_position(i - 1)) {
      move = pattern_->matches(j - 1, (*target_)[i - 1]) ? '='
             : is_within(i - 1, j - 1, distance - 1)     ? 'X'
             : is_within(i - 1, j, distance - 1)         ? 'D'
                                                         : 'I';
    }
    push_move(runs_, move);
    i -= move != 'I', j -= move != 'D', distance -= move != '=';
  }
  return i;
}

// The first letter that an alignment to `end` within the limit can use.
Index LocalMinima::earliest(Index end) const {
  const Index start = end - pattern_->length - limit_;
  return target_->has_position(start) ? start : 0;
}

void LocalMinima::count(Index cells) {
  if ((cells_ += cells) >= kCellsPerReport) progress_.add_cells("sites", std::exchange(cells_, 0));
}

}  // namespace pairalign
