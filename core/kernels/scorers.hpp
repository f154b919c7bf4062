// Two ways to get the pair scores of a staggered strip, in which every lane has its own target
// letter and its own query letter. Each score is raised by `bonus`, and to no less than `least`.
#pragma once

#include "kernels/staggered.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

// Match or mismatch: compare the letters.
template <class T, int kSlots>
class Compare {
  using V = Vector<T>;

 public:
  struct Shared {
    Shared(const ScaledScoring& scoring, const Pair& pair, Score bonus, Score least)
        : match(static_cast<T>(std::max(scoring.match + bonus, least))),
          mismatch(static_cast<T>(std::max(scoring.mismatch + bonus, least))) {
      const Code* first = pair.query - kLanes<T>;
      if constexpr (sizeof(T) == 1) {
        query = reinterpret_cast<const T*>(first);
      } else {
        widened.reserve(pair.columns + 2 * kLanes<T>);
        std::copy_n(first, pair.columns + 2 * kLanes<T>, widened.data());
        query = widened.data();
      }
    }
    T match, mismatch;
    const T* query;  // query[t] is lane 0's letter at step t.
    Buffer<T> widened;
  };

  explicit Compare(const Shared& shared) : shared_(shared) {}

  void begin(const Code* target, int rows) {
    each_row<T, kSlots>(rows, [this, target](int row, int slot, int lane) {
      target_[slot][lane] = static_cast<T>(target[row]);
    });
  }

  struct Registers {
    PAIRALIGN_INLINE explicit Registers(const Compare& scorer)
        : match(splat(scorer.shared_.match)),
          mismatch(splat(scorer.shared_.mismatch)),
          letters{},
          query(scorer.shared_.query) {
      PAIRALIGN_UNROLL for (int slot = 0; slot < kSlots; ++slot) target[slot] =
          load(scorer.target_[slot]);
    }
    PAIRALIGN_INLINE void column(Index t, Index) { letters = load(query + t); }
    PAIRALIGN_INLINE V pair(int slot) const { return target[slot] == letters ? match : mismatch; }

    V match, mismatch, letters, target[kSlots];
    const T* query;
  };

 private:
  alignas(kVectorBytes) T target_[kSlots][kLanes<T>] = {};
  const Shared& shared_;
};

// A matrix: load the scores of every row against the query letter that enters, then hold each
// lane's score back until that letter reaches it. Stage k holds back, by 2^k steps, the lanes whose
// delay has bit k set. That is a few blends, where a lookup for each lane would be a gather.
// For a query with scores of its own at each position, those loaded are made as it enters.
template <class T, int kSlots>
class Profile {
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kStages = __builtin_ctz(kWidth);

 public:
  struct Shared {
    Shared(const ScaledScoring& used, const Pair& pair, Score added, Score least)
        : scoring(used),
          bonus(added),
          lowest(least),
          query(pair.query),
          alphabet(used.is_profile() ? 1 : pair.alphabet),
          scores(alphabet * alphabet) {
      for (int q = 0; q < alphabet; ++q) {
        for (int t = 0; t < alphabet; ++t) {
          const Score score = scoring.pair(static_cast<Code>(t), static_cast<Code>(q));
          scores[q * alphabet + t] = static_cast<T>(std::max(score + bonus, lowest));
        }
      }
    }
    const ScaledScoring& scoring;
    Score bonus, lowest;
    const Code* query;
    int alphabet;
    Buffer<T> scores;  // [query letter][target letter]
  };

  explicit Profile(const Shared& shared)
      : shared_(shared), profile_(shared.alphabet * kSlots * kWidth) {}

  void begin(const Code* target, int rows) {
    Code letters[kSlots * kWidth] = {};
    for (int row = 0; row < rows; ++row) {
      const Place<T, kSlots> at(row);
      letters[at.slot * kWidth + at.lane] = target[row];
    }
    if (shared_.scoring.is_profile()) {
      std::copy_n(letters, kSlots * kWidth, target_);
      return;
    }
    for (int q = 0; q < shared_.alphabet; ++q) {
      const T* scores = &shared_.scores[q * shared_.alphabet];
      T* profile = &profile_[q * kSlots * kWidth];
      for (int k = 0; k < kSlots * kWidth; ++k) profile[k] = scores[letters[k]];
    }
  }

  struct Registers {
    PAIRALIGN_INLINE explicit Registers(Profile& scorer)
        : delay((kWidth - 1) - lane_numbers<T>()),
          profile(scorer.profile_.data()),
          query(scorer.shared_.query),
          held(scorer.held_),
          by_position(scorer.shared_.scoring.is_profile() ? &scorer : nullptr) {}
    PAIRALIGN_INLINE void column(Index t, Index entering) {
      step = t;
      if (__builtin_expect(!by_position, 1)) {
        fresh = profile + query[entering - 1] * kSlots * kWidth;
      } else {
        by_position->load_position(entering - 1);
        fresh = profile;
      }
    }
    PAIRALIGN_INLINE V pair(int slot) {
      V scores = load(fresh + slot * kWidth);
      PAIRALIGN_UNROLL for (int stage = 0; stage < kStages; ++stage) {
        const int steps = 1 << stage;
        T* ring = held[steps + (step & (steps - 1))][slot];
        const V earlier = load(ring);
        store(ring, scores);
        scores = (delay & static_cast<T>(steps)) != 0 ? earlier : scores;
      }
      return scores;
    }

    V delay;
    const T *profile, *fresh = nullptr;
    const Code* query;
    T (*held)[kSlots][kWidth];
    Profile* by_position;
    Index step = 0;
  };

 private:
  PAIRALIGN_INLINE void load_position(Index j) {
    const ScaledScoring& scoring = shared_.scoring;
    const Score bonus = shared_.bonus, lowest = shared_.lowest;
    T* const out = profile_.data();
    if (scoring.bytes_by_position.empty()) {
      const Score* scores = scoring.position(j);
      for (int k = 0; k < kSlots * kWidth; ++k)
        out[k] = static_cast<T>(std::max(scores[target_[k]] + bonus, lowest));
      return;
    }
    const std::int8_t* bytes = &scoring.bytes_by_position[j * ScaledScoring::kPositionBytes];
    const V least = splat(static_cast<T>(std::max(lowest - bonus, Score{-128})));
    constexpr int kSpare = 8 * sizeof(T) - 8;  // The bits of a lane above the byte looked up.
    for (int k = 0; k < kSlots * kWidth; k += kWidth) {
      const auto found =
          (Vector<std::make_unsigned_t<T>>)look_up(bytes, (Vector<std::int8_t>)load(target_ + k));
      store(out + k, max((V)(found << kSpare) >> kSpare, least) + static_cast<T>(bonus));
    }
  }

  alignas(kVectorBytes) T target_[kSlots * kWidth];  // Only for scores by position.
  alignas(kVectorBytes) T held_[kWidth][kSlots][kWidth] = {};
  const Shared& shared_;
  Buffer<T> profile_;  // [query letter][slot][lane]
};

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
