// Wherever the fixed letters at the anchor's end of the pattern match, wavefronts extend the loose
// ones away from them. Front s says, for each diagonal g from -s to s, how many loose letters j
// can be aligned with j + g of the target in s edits. Those are positions in a query, and so fit
// 32 bits.
//
// Tie rule. The path is traced once both ends are known, from fronts that run forwards.
#include "sites/anchored.hpp"

#include <cstdlib>
#include <limits>

namespace pairalign {
namespace {

constexpr Index kCellsPerReport = 1 << 20;
constexpr std::int32_t kUnreached = std::numeric_limits<std::int32_t>::min() / 2;

}  // namespace

void AnchoredSites::find(const Target& target, const Pattern& pattern, Index first, Index last) {
  target_ = &target, pattern_ = &pattern;
  loose_ = pattern.length - pattern.fixed.lead - pattern.fixed.trail;
  if (!indels_) return find_gapless(first, last);

  // A better stretch shadows those up to limit + 1 letters away.
  Index from = first - limit_ - 1, to = last + limit_ + 1;
  if (pattern.fixed.from_start) from -= pattern.length + limit_, to -= pattern.length - limit_;
  stretches_.clear();
  for (Index anchor = from; anchor <= to; ++anchor) try_anchor(anchor);
  for (std::size_t k = 0; k < stretches_.size(); ++k) {
    const auto [anchor, distance, excess] = stretches_[k];
    const Index span = pattern.length + excess;
    const Index end = pattern.fixed.from_start ? anchor + span : anchor;
    if (first <= end && end <= last && !is_shadowed(k)) trace(end - span, end, distance);
  }
}

void AnchoredSites::find_gapless(Index first, Index last) {
  const Pattern& pattern = *pattern_;
  const Index length = pattern.length, lead = pattern.fixed.lead;
  for (Index start = first - length; start <= last - length; ++start) {
    if (!matches(0, lead, start) || !matches(lead + loose_, length, start)) continue;
    Index distance = 0;
    for (Index j = lead; j < lead + loose_ && distance <= limit_; ++j, ++cells_)
      distance += !pattern.matches(j, (*target_)[start + j]);
    if (cells_ >= kCellsPerReport) progress_.add_cells("sites", std::exchange(cells_, 0));
    if (distance > limit_) continue;
    runs_.clear();
    for (Index j = length - 1; j >= 0; --j)
      push_move(runs_, pattern.matches(j, (*target_)[start + j]) ? '=' : 'X');
    sites_.add(*target_, pattern, start, start + length, distance, runs_);
  }
}

// Whether each of these letters of the pattern matches the target's `shift` further on.
bool AnchoredSites::matches(Index from, Index to, Index shift) const {
  if (!target_->has_stretch(from + shift, to + shift)) return false;
  for (Index j = from; j < to; ++j)
    if (!pattern_->matches(j, (*target_)[j + shift])) return false;
  return true;
}

// Whether a stretch is only a better one, pulled to another anchor by gap letters.
bool AnchoredSites::is_shadowed(std::size_t k) const {
  const Stretch own = stretches_[k];
  for (const int step : {-1, 1}) {
    for (std::size_t n = k + step; n < stretches_.size(); n += step) {
      const Stretch other = stretches_[n];
      const Index apart = std::abs(other.anchor - own.anchor);
      if (apart > own.distance + 1) break;
      const bool is_better = std::pair(other.distance, std::abs(other.excess)) <
                             std::pair(own.distance, std::abs(own.excess));
      if (is_better && other.distance + apart <= own.distance + 1) return true;
    }
  }
  return false;
}

void AnchoredSites::try_anchor(Index anchor) {
  const Index length = pattern_->length, lead = pattern_->fixed.lead, rest = lead + loose_;
  const bool from_start = pattern_->fixed.from_start;
  if (from_start ? !matches(0, lead, anchor) : !matches(rest, length, anchor - length)) return;
  const auto is_done = [&](Index s) {
    // By how far the stretch's length is from the pattern's, and then the shorter.
    for (Index g = 0; g <= s && -g <= s; g = g < 0 ? -g : -g - 1) {
      if (!reaches(s, g, loose_)) continue;
      if (from_start ? !matches(rest, length, anchor + g) : !matches(0, lead, anchor - length - g))
        continue;
      stretches_.push_back({anchor, s, g});
      return true;
    }
    return s == limit_;
  };
  extend(from_start ? anchor + lead : anchor - length + rest, from_start ? 1 : -1, is_done);
}

// Fills fronts from a place between two letters of the target. Front s starts at entry s * s.
template <class IsDone>
void AnchoredSites::extend(Index from, int step, IsDone is_done) {
  const Target& target = *target_;
  const Index lead = pattern_->fixed.lead;
  const Index first_letter = step > 0 ? from : from - 1;
  const Index first_loose = step > 0 ? lead : lead + loose_ - 1;
  const Index on_line = step > 0 ? target.bytes.length - from : from;
  const Index room = target.circular ? loose_ + limit_ : on_line;
  for (Index s = 0;; ++s) {
    if (static_cast<Index>(fronts_.size()) < (s + 1) * (s + 1)) fronts_.resize((s + 1) * (s + 1));
    const auto before = [&](Index g) -> Index {
      return std::abs(g) < s ? fronts_[s * s - s + g] : kUnreached;
    };
    for (Index g = -s; g <= s; ++g) {
      Index j = s == 0 ? 0 : std::max({before(g - 1), before(g) + 1, before(g + 1) + 1});
      const Index most = std::min(loose_, room - g);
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
    cells_ += 2 * s + 1;
    if (cells_ >= kCellsPerReport) progress_.add_cells("sites", std::exchange(cells_, 0));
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

}  // namespace pairalign
