// A recorded cell of a kernel with affine gaps, as the traceback reads it.
#pragma once

#include "kernels/staggered.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

// The kernel keeps, a vector apart and all measured from the same origin: the cell's score, the
// best deletion into it for each piece, and the best insertion for each piece.
template <class T, int kPieces>
class AffineCell {
 public:
  AffineCell(const ScaledScoring& scoring, const T* kept) : scoring_(scoring), kept_(kept) {}

  unsigned deleted() const { return explaining(1); }
  unsigned inserted() const { return explaining(1 + kPieces); }
  unsigned opens_down() const { return opening(1); }
  unsigned opens_right() const { return opening(1 + kPieces); }

 protected:
  Score kept(int k) const { return kept_[k * kLanes<T>]; }
  const ScaledScoring& scoring() const { return scoring_; }

 private:
  unsigned explaining(int first) const {
    unsigned pieces = 0;
    for (int p = 0; p < kPieces; ++p) pieces |= unsigned{kept(first + p) == kept(0)} << p;
    return pieces;
  }
  unsigned opening(int first) const {
    unsigned pieces = 0;
    for (int p = 0; p < kPieces; ++p) {
      pieces |= unsigned{kept(0) - scoring_.gaps[p].open >= kept(first + p)} << p;
    }
    return pieces;
  }

  const ScaledScoring& scoring_;
  const T* kept_;
};

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
