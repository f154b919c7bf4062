// Two ways to get the pair scores of a staggered strip, in which every lane has its own target
// letter and its own query letter. Each score is raised by `bonus`, and to no less than `floor`.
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
    Shared(const ScaledScoring& scoring, const Pair& pair, Score bonus, Score floor)
        : match(static_cast<T>(std::max(scoring.match + bonus, floor))),
          mismatch(static_cast<T>(std::max(scoring.mismatch + bonus, floor))) {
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
    for (int row = 0; row < rows; ++row) {
      const Place<T, kSlots> at(row);
      target_[at.slot][at.lane] = static_cast<T>(target[row]);
    }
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
template <class T, int kSlots>
class Profile {
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>, kStages = __builtin_ctz(kWidth);

 public:
  struct Shared {
    Shared(const ScaledScoring& scoring, const Pair& pair, Score bonus, Score floor)
        : query(pair.query), alphabet(pair.alphabet), scores(alphabet * alphabet) {
      for (int q = 0; q < alphabet; ++q) {
        for (int t = 0; t < alphabet; ++t) {
          const Score score = scoring.pair(static_cast<Code>(t), static_cast<Code>(q));
          scores[q * alphabet + t] = static_cast<T>(std::max(score + bonus, floor));
        }
      }
    }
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
          held(scorer.held_) {}
    PAIRALIGN_INLINE void column(Index t, Index entering) {
      step = t;
      fresh = profile + query[entering - 1] * kSlots * kWidth;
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
    Index step = 0;
  };

 private:
  alignas(kVectorBytes) T held_[kWidth][kSlots][kWidth] = {};
  const Shared& shared_;
  Buffer<T> profile_;  // [query letter][slot][lane]
};

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
