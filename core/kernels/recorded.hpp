// A recorded cell of a kernel with affine gaps, as the walk back reads it.
#pragma once

#include "staggered.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

// The kernel keeps, a vector apart and all measured from the same origin: the cell's score, the
// best deletion into it for each piece, and the best insertion for each piece.
template <class T, int kPieces>
class AffineCell {
 public:
  AffineCell(const Scheme& scheme, const T* kept) : scheme_(scheme), kept_(kept) {}

  unsigned deleted() const { return explaining(1); }
  unsigned inserted() const { return explaining(1 + kPieces); }
  unsigned opens_down() const { return opening(1); }
  unsigned opens_right() const { return opening(1 + kPieces); }

 protected:
  Score kept(int k) const { return kept_[k * kLanes<T>]; }
  const Scheme& scheme() const { return scheme_; }

 private:
  unsigned explaining(int first) const {
    unsigned pieces = 0;
    for (int p = 0; p < kPieces; ++p) pieces |= unsigned{kept(first + p) == kept(0)} << p;
    return pieces;
  }
  unsigned opening(int first) const {
    unsigned pieces = 0;
    for (int p = 0; p < kPieces; ++p) {
      pieces |= unsigned{kept(0) - scheme_.gaps[p].open >= kept(first + p)} << p;
    }
    return pieces;
  }

  const Scheme& scheme_;
  const T* kept_;
};

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
