// Wherever the fixed letters at the anchor's end of the pattern match, the loose ones are extended
// away from them: by Myers's bit vectors if they fit one word, and otherwise by wavefronts. Front s
// says, for each diagonal g from -s to s, how many loose letters j can be aligned with j + g of the
// target in s edits. Those are positions in a query, and so fit 32 bits.
//
// Tie rule. The path is traced once both ends are known, from fronts that run forwards.
#include "sites/anchored.hpp"

#include <cstdlib>
#include <limits>
#include <tuple>

#include "kernels/myers.hpp"

namespace pairalign {
namespace {

constexpr Index kCellsPerReport = 1 << 20;
constexpr std::int32_t kUnreached = std::numeric_limits<std::int32_t>::min() / 2;

}  // namespace

void AnchoredSites::find(const Target& target, const Pattern& pattern, Index first, Index last) {
  target_ = &target, pattern_ = &pattern;
  loose_ = pattern.length - pattern.fixed.lead - pattern.fixed.trail;
  if (!indels_) return find_gapless(first, last);

  if (pattern.words > 1) return find_ending(first, last);

  // Bit vectors, which know nothing of fixed letters, dismiss most ends in one pass.
  const Index earliest = first - pattern.length - limit_;
  baseline::MyersColumn<std::uint64_t> column{~std::uint64_t{0} << pattern.padding};
  Index distance = pattern.length, begun = 0;
  for (Index end = target.has_position(earliest) ? earliest + 1 : 1; end <= last; ++end) {
    const auto below = column.advance(*pattern.bits(target[end - 1]), {1, 0}).carry();
    distance += 1 - static_cast<Index>(below.not_ph + below.mh);
    if (distance <= limit_) {
      if (!begun && end >= first) begun = end;
    } else if (begun) {
      find_ending(std::exchange(begun, 0), end - 1);
    }
  }
  if (begun) find_ending(begun, last);
  count((last - earliest) * pattern.length);
}

void AnchoredSites::find_ending(Index first, Index last) {
  const bool from_start = pattern_->fixed.from_start;
  const Index back = from_start ? pattern_->length : 0, slack = from_start ? limit_ : 0;
  for (Index anchor = first - back - slack; anchor <= last - back + slack; ++anchor) {
    const std::optional<Stretch> own = best_at(anchor, limit_);
    if (!own) continue;
    const Index span = pattern_->length + own->excess, end = from_start ? anchor + span : anchor;
    if (first <= end && end <= last && !is_shadowed(anchor, *own))
      trace(end - span, end, own->distance);
  }
}

void AnchoredSites::find_gapless(Index first, Index last) {
  const Index length = pattern_->length, lead = pattern_->fixed.lead;
  for (Index start = first - length; start <= last - length; ++start)
    if (matches(0, lead, start) && matches(lead + loose_, length, start))
      add_gapless(start, limit_);
}

// Adds the site with no gaps, unless it has more mismatches than `most`.
bool AnchoredSites::add_gapless(Index start, Index most) {
  const Pattern& pattern = *pattern_;
  Index distance = 0, j = pattern.fixed.lead;
  for (; j < pattern.fixed.lead + loose_ && distance <= most; ++j)
    distance += !pattern.matches(j, (*target_)[start + j]);
  count(j);
  if (distance > most) return false;
  runs_.clear();
  for (j = pattern.length - 1; j >= 0; --j)
    push_move(runs_, pattern.matches(j, (*target_)[start + j]) ? '=' : 'X');
  sites_.add(*target_, pattern, start, start + pattern.length, distance, runs_);
  return true;
}

// Whether each of these letters of the pattern matches the target's `shift` further on.
bool AnchoredSites::matches(Index from, Index to, Index shift) const {
  if (!target_->has_stretch(from + shift, to + shift)) return false;
  for (Index j = from; j < to; ++j)
    if (!pattern_->matches(j, (*target_)[j + shift])) return false;
  return true;
}

// Whether a stretch is only a better one, pulled to another anchor by gap letters.
bool AnchoredSites::is_shadowed(Index anchor, Stretch own) {
  if (own.distance == 0) return false;
  for (Index apart = 1; apart <= own.distance + 1; ++apart) {
    for (const Index near : {anchor - apart, anchor + apart}) {
      const std::optional<Stretch> other = best_at(near, own.distance + 1 - apart);
      if (other &&
          (other->distance < own.distance || std::abs(other->excess) < std::abs(own.excess)))
        return true;
    }
  }
  return false;
}

std::optional<AnchoredSites::Stretch> AnchoredSites::best_at(Index anchor, Index most) {
  const Index length = pattern_->length, lead = pattern_->fixed.lead, rest = lead + loose_;
  const bool from_start = pattern_->fixed.from_start;
  std::optional<Stretch> best;
  if (from_start ? !matches(0, lead, anchor) : !matches(rest, length, anchor - length)) return best;
  const auto consider = [&](Index distance, Index excess) {
    if (best && std::tuple(best->distance, std::abs(best->excess), best->excess) <
                    std::tuple(distance, std::abs(excess), excess))
      return;
    if (from_start ? matches(rest, length, anchor + excess)
                   : matches(0, lead, anchor - length - excess))
      best = Stretch{distance, excess};
  };
  const Index from = from_start ? anchor + lead : anchor - length + rest;
  const int step = from_start ? 1 : -1;
  if (pattern_->from_anchor.empty()) {
    extend(from, step, [&](Index s) {
      for (Index g = -s; g <= s; ++g)
        if (reaches(s, g, loose_)) consider(s, g);
      return best || s == most;
    });
    return best;
  }
  baseline::MyersColumn<std::uint64_t> column;
  const Index letters = std::min(loose_ + most, room(from, step));
  for (Index i = 0, distance = loose_;; ++i) {
    if (distance <= most) consider(distance, i - loose_);
    if (i == letters) return best;
    const Code code = (*target_)[from_start ? from + i : from - 1 - i];
    const auto change = column.advance(pattern_->from_anchor[code], {});
    distance += 1 - static_cast<Index>((change.not_ph >> (loose_ - 1) & 1) +
                                       (change.mh >> (loose_ - 1) & 1));
  }
}

// The letters of the target that an alignment could use, from a place between two of them.
Index AnchoredSites::room(Index from, int step) const {
  if (target_->circular) return loose_ + limit_;
  return step > 0 ? target_->bytes.length - from : from;
}

// Fills fronts from a place between two letters of the target. Front s starts at entry s * s.
template <class IsDone>
void AnchoredSites::extend(Index from, int step, IsDone is_done) {
  const Target& target = *target_;
  const Index lead = pattern_->fixed.lead;
  const Index first_letter = step > 0 ? from : from - 1;
  const Index first_loose = step > 0 ? lead : lead + loose_ - 1;
  const Index letters = room(from, step);
  for (Index s = 0;; ++s) {
    if (static_cast<Index>(fronts_.size()) < (s + 1) * (s + 1)) fronts_.resize((s + 1) * (s + 1));
    const auto before = [&](Index g) -> Index {
      return std::abs(g) < s ? fronts_[s * s - s + g] : kUnreached;
    };
    for (Index g = -s; g <= s; ++g) {
      Index j = s == 0 ? 0 : std::max({before(g - 1), before(g) + 1, before(g + 1) + 1});
      const Index most = std::min(loose_, letters - g);
      j = std::min(j, most);
      if (j < 0 || j + g < 0) {
        j = kUnreached;
      } else {
        const auto is_match = [&] {
          return pattern_->matches(first_loose + step * j, target[first_letter + step * (j + g)]);
        };
        for (; j < most && is_match(); ++j) ++cells_;
      }
      fronts_[s * s + s + g] = static_cast<std::int32_t>(j);
    }
    count(2 * s + 1);
    if (is_done(s)) return;
  }
}

bool AnchoredSites::reaches(Index s, Index g, Index j) const {
  return std::abs(g) <= s && fronts_[s * s + s + g] >= j;
}

// A match always explains its cell, as no cell is below its diagonal neighbour.
void AnchoredSites::trace(Index start, Index end, Index distance) {
  const Fixed& fixed = pattern_->fixed;
  const Index from = start + fixed.lead;
  // A path of pairs alone that is optimal is the tie rule's.
  if (end - start == pattern_->length && add_gapless(start, distance)) return;
  extend(from, 1, [&](Index s) { return s + 1 >= distance; });
  runs_.clear();
  for (Index k = 0; k < fixed.trail; ++k) push_move(runs_, '=');
  for (Index i = end - fixed.trail - from, j = loose_, s = distance; i > 0 || j > 0;) {
    char move = j > 0 ? 'I' : 'D';
    if (i > 0 && j > 0) {
      move = pattern_->matches(fixed.lead + j - 1, (*target_)[from + i - 1]) ? '='
             : reaches(s - 1, i - j, j - 1)                                  ? 'X'
             : reaches(s - 1, i - j - 1, j)                                  ? 'D'
                                                                             : 'I';
    }
    push_move(runs_, move);
    i -= move != 'I', j -= move != 'D', s -= move != '=';
  }
  for (Index k = 0; k < fixed.lead; ++k) push_move(runs_, '=');
  sites_.add(*target_, *pattern_, start, end, distance, runs_);
}

void AnchoredSites::count(Index cells) {
  if ((cells_ += cells) >= kCellsPerReport) progress_.add_cells("sites", std::exchange(cells_, 0));
}

}  // namespace pairalign
