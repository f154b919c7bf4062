#include "index/hits.hpp"

namespace pairalign {
namespace {

// Windows for the alignments of at most `span` target letters that meet more than `few` letters
// of these runs.
void add_ambiguous(const std::vector<Stretch>& runs, Index few, Index span,
                   std::vector<Stretch>& windows) {
  Index letters = 0;
  for (auto first = runs.begin(), next = first; first != runs.end(); letters -= first++->length()) {
    while (letters <= few && next != runs.end()) letters += next++->length();
    if (letters <= few) break;
    // One that begins in run `first` must reach the run before `next`.
    const Index latest_start = first->to - 1, earliest_end = next[-1].from + 1;
    if (earliest_end - latest_start <= span)
      windows.push_back({earliest_end - span, latest_start + span});
  }
}

// Joins the windows that meet, and cuts them to the target.
void tidy(std::vector<Stretch>& windows, Index length) {
  std::sort(windows.begin(), windows.end(), [](Stretch a, Stretch b) { return a.from < b.from; });
  std::size_t kept = 0;
  for (Stretch window : windows) {
    window = {std::max<Index>(window.from, 0), std::min(window.to, length)};
    if (window.length() <= 0) continue;
    if (kept > 0 && window.from <= windows[kept - 1].to) {
      windows[kept - 1].to = std::max(windows[kept - 1].to, window.to);
    } else {
      windows[kept++] = window;
    }
  }
  windows.resize(kept);
}

}  // namespace

bool Hits::find(const KmerIndex& index, Letters query, int length, double most, Scratch& scratch) {
  index_ = &index, columns_ = query.length, length_ = length;
  auto& pieces = scratch.pieces;
  cut_pieces(index, query, length, pieces);
  pieces_ = static_cast<Index>(pieces.size()), entries_read_ = 0;
  for (const QueryPiece& piece : pieces) entries_read_ += piece.bucket.size();
  if (static_cast<double>(entries_read_) > most) return false;

  hits_.resize(entries_read_);
  std::uint64_t* next = hits_.data();
  for (Index number = 0; number < pieces_; ++number) {
    const auto [start, word, bucket] = pieces[number];
    for (const std::uint32_t* entry = bucket.first; entry != bucket.last; ++entry) {
      *next = static_cast<std::uint64_t>(index.position(*entry) - start + query.length) << 32 |
              static_cast<std::uint64_t>(number);
      next += index.is_occurrence(*entry, word, length);
    }
  }
  hits_.resize(next - hits_.data());
  if (!are_many()) std::sort(hits_.begin(), hits_.end());
  return true;
}

// In order, at least those hits that are among `needed` within `width` diagonals; or with no number
// given, among the most. Such hits fall in two neighbouring bins, so counting spares most sorting.
const std::vector<std::uint64_t>& Hits::sorted(Index width, std::optional<Index> needed,
                                               Scratch& scratch) const {
  if (!are_many()) return hits_;
  const Index diagonals = index_->length() + columns_;
  int shift = 0;
  while (Index{1} << shift < width || diagonals >> shift > 8 * static_cast<Index>(hits_.size()))
    ++shift;
  scratch.bins.assign((diagonals >> shift) + 3, 0);
  const auto bin = [&, bins = scratch.bins.data()](std::uint64_t hit) {
    return bins + (hit >> 32 >> shift) + 1;
  };
  const auto crowd = [&](std::uint64_t hit) -> Index {
    return *bin(hit) + std::max(bin(hit)[-1], bin(hit)[1]);
  };
  for (const auto hit : hits_) ++*bin(hit);
  Index least = needed.value_or(0);
  if (!needed) {
    for (const auto hit : hits_) least = std::max(least, crowd(hit));
    least -= least / 4;
  }
  scratch.crowded.clear();
  for (const auto hit : hits_) {
    if (crowd(hit) >= least) scratch.crowded.push_back(hit);
  }
  std::sort(scratch.crowded.begin(), scratch.crowded.end());
  return scratch.crowded;
}

Cluster Hits::best_cluster(Index width, Scratch& scratch) const {
  const auto& hits = sorted(width, std::nullopt, scratch);
  auto& seen = scratch.seen;
  seen.assign(pieces_, 0);
  Cluster best;
  Index distinct = 0;
  auto first = hits.begin();
  for (const auto last : hits) {
    distinct += seen[piece(last)]++ == 0;
    while (diagonal(last) - diagonal(*first) > width) distinct -= --seen[piece(*first++)] == 0;
    if (distinct > best.pieces) best = {distinct, diagonal(*first), diagonal(last)};
  }
  return best;
}

bool Hits::confine(const LossBound& bound, Score loss, std::vector<Stretch>& windows,
                   Scratch& scratch) const {
  Index needed = pieces_ - bound.most_spoiled(loss, length_);
  if (needed < 1) return false;
  const Index drift = std::min(bound.most_drift(loss), index_->length() + columns_);
  windows.clear();
  if (bound.has_ambiguous()) {
    // Any number below `needed` is sound. Half leaves both kinds of window rare.
    const Index few = (needed - 1) / 2;
    add_ambiguous(index_->other_runs(), few, columns_ + drift, windows);
    needed -= few;
  }
  const auto& hits = sorted(drift, needed, scratch);
  auto& seen = scratch.seen;
  seen.assign(pieces_, 0);
  Index distinct = 0;
  Stretch* open = nullptr;
  for (auto first = hits.begin(), next = first; first != hits.end();
       distinct -= --seen[piece(*first++)] == 0) {
    while (distinct < needed && next != hits.end()) distinct += seen[piece(*next++)]++ == 0;
    if (distinct < needed) break;
    // An alignment whose lowest hit is `first` has another at least as high as the last counted.
    const Index lowest = diagonal(*first), high = diagonal(next[-1]);
    if (high - lowest > drift) continue;
    // So it starts at most `drift` before the one, and ends at most that far past the other.
    const Stretch window{high - drift, lowest + columns_ + drift};
    if (open && window.from <= open->to) {
      open->to = window.to;
    } else {
      open = &windows.emplace_back(window);
    }
  }
  tidy(windows, index_->length());
  return true;
}

}  // namespace pairalign
