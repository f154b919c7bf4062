// What a search for sites is given, and what it finds.
#pragma once

#include <array>
#include <vector>

#include "kernels/myers_filter.hpp"
#include "kernels/pam_filter.hpp"
#include "model/path.hpp"

namespace pairalign {

// The letters at a pattern's ends that must match, with no gap among them. `Fixed` in
// engines/sites/__init__.py explains the fields.
struct Fixed {
  Index lead = 0, trail = 0, before = 0, after = 0;
  bool from_start = false;
};

// One query on one strand, as the bit vectors of the letters that match each code of a target.
class Pattern {
 public:
  // `same[q * alphabet + t]` says whether the query's code q matches the target's code t.
  Pattern(Letters query, const bool* same, int alphabet)
      : length(query.length),
        words((length + 63) / 64),
        padding(64 * words - length),
        alphabet_(alphabet),
        bits_(alphabet * words) {
    for (int code = 0; code < alphabet; ++code) {
      std::uint64_t* const bits = &bits_[code * words];
      bits[0] = (std::uint64_t{1} << padding) - 1;
      for (Index j = 0; j < length; ++j) {
        const std::uint64_t bit = same[query.codes[j] * alphabet + code];
        bits[(j + padding) / 64] |= bit << (j + padding) % 64;
      }
    }
  }

  // The last letter has the last word's top bit. The bits before the first letter's are set.
  const std::uint64_t* bits(Code code) const { return &bits_[code * words]; }
  bool matches(Index j, Code code) const {
    const std::size_t bit = j + padding;
    return bits(code)[bit / 64] >> bit % 64 & 1;
  }

  void add_seed(Index start, int size, int limit) {
    PatternSeed seed{size, limit, start + size, {}};
    const int unused = 32 * seed.words() - size;
    for (int code = 0; code < alphabet_; ++code) {
      for (int bit = 0; bit < unused + size; ++bit) {
        const bool is_set = bit < unused || matches(start + bit - unused, static_cast<Code>(code));
        seed.matches[bit / 32][code % kLetterClasses] |= std::uint32_t{is_set} << bit % 32;
      }
    }
    seeds.push_back(seed);
  }

  void fix(Fixed ends) {
    fixed = ends;
    const Index loose = length - fixed.lead - fixed.trail;
    if (!is_anchored() || loose == 0 || loose > 64) return;
    from_anchor.resize(alphabet_);
    for (int code = 0; code < alphabet_; ++code) {
      for (Index j = 0; j < loose; ++j) {
        const Index letter = fixed.lead + (fixed.from_start ? j : loose - 1 - j);
        from_anchor[code] |= std::uint64_t{matches(letter, static_cast<Code>(code))} << j;
      }
    }
  }

  // Takes as much as the filter can of one PAM, and of the guide beside it.
  void filter_by_pam(int limit, bool indels) {
    pam.follows = fixed.after > fixed.before;
    const Index whole = pam.follows ? fixed.after : fixed.before;
    pam.length = static_cast<int>(std::min<Index>(whole, PamPlaces::kLongestPam));
    pam_start = pam.follows ? length - whole : whole - pam.length;
    for (int j = 0; j < pam.length; ++j)
      for (int code = 0; code < alphabet_; ++code)
        pam.matches[j][code] = matches(pam_start + j, static_cast<Code>(code));
    const int slack = indels ? limit : 0;
    const Index letters =
        std::min<Index>(length - fixed.before - fixed.after, PamPlaces::kMostRows - slack);
    guide = {{}, static_cast<int>(letters), limit, indels};
    for (int j = 0; j < guide.length; ++j) {
      const int set = classes(pam.follows ? pam_start - 1 - j : whole + j);
      guide.letters[j] = set & (set - 1) ? PamPlaces::kClasses : __builtin_ctz(set);
    }
    pam.rows = guide.length + slack;
  }

  bool is_anchored() const { return fixed.lead + fixed.trail > 0; }

  Index length, words, padding;
  Fixed fixed;
  // For each code, the loose letters that match it, from the anchor on; if they fit one word.
  std::vector<std::uint64_t> from_anchor;
  // Every site holds one of these within its limit. With no filter, every end is examined.
  std::vector<PatternSeed> seeds;
  // The other filter, if `pam` has a length.
  PamPlaces pam{};
  PamGuide guide{};
  Index pam_start = 0;

 private:
  // A bit for each code that letter j matches, modulo the PAM filter's classes.
  std::uint8_t classes(Index j) const {
    int set = 0;
    for (int code = 0; code < alphabet_; ++code)
      set |= matches(j, static_cast<Code>(code)) << code % PamPlaces::kClasses;
    return static_cast<std::uint8_t>(set);
  }

  int alphabet_;
  std::vector<std::uint64_t> bits_;
};

// A target as it was read. A circle has a letter at every position, negative ones too.
struct Target {
  Letters bytes;
  bool circular;
  const Code* codes;  // For each byte.

  Code operator[](Index i) const {
    if (static_cast<std::uint64_t>(i) >= static_cast<std::uint64_t>(bytes.length)) i = wrapped(i);
    return codes[bytes.codes[i]];
  }
  Index wrapped(Index i) const { return (i % bytes.length + bytes.length) % bytes.length; }
  bool has_position(Index i) const { return circular || i >= 0; }
  bool has_stretch(Index start, Index end) const {
    return circular || (start >= 0 && end <= bytes.length);
  }
};

inline void push_move(std::vector<Run>& runs, char operation) {
  if (runs.empty() || operation_of(runs.back()) != operation)
    runs.push_back(make_run(operation, 0));
  runs.back() += make_run('=', 1);
}

// Sites as columns, in the order in which they were found.
struct Sites {
  // Takes an alignment of the whole pattern, last run first, and leaves out any PAM.
  void add(const Target& target, const Pattern& pattern, Index start, Index end, Index distance,
           std::vector<Run>& backwards) {
    if (end - start > target.bytes.length) return;  // It would use a circle's letter twice.
    start += pattern.fixed.before, end -= pattern.fixed.after;
    backwards.back() -= make_run('=', pattern.fixed.before);
    backwards.front() -= make_run('=', pattern.fixed.after);
    const auto first_run = backwards.rbegin() + (length_of(backwards.back()) == 0);
    const auto past_runs = backwards.rend() - (length_of(backwards.front()) == 0);
    const Index first = target.circular ? target.wrapped(start) : start;
    starts.push_back(first);
    ends.push_back(first + end - start);
    distances.push_back(distance);
    run_counts.push_back(past_runs - first_run);
    runs.insert(runs.end(), first_run, past_runs);
  }

  std::vector<Index> targets, patterns, starts, ends, distances, run_counts;
  std::vector<Run> runs;
};

}  // namespace pairalign
