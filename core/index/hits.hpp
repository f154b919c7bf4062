// The copies in a target of the pieces of one query, and the windows that they leave open.
//
// A hit is a copy of a piece, and its diagonal is its place in the target less the piece's place in
// the query. By index/loss.hpp, an alignment within a given loss has `needed` intact pieces, whose
// diagonals are at most `drift` apart. Any one of them, on diagonal d, confines the alignment to
// target letters d - drift up to d + query length + drift.
//
// Each ambiguous letter of the target can spoil one more piece for nothing. So `few` pieces less
// are needed, and any place where an alignment could meet more than `few` such letters is a window.
#pragma once

#include <optional>

#include "index/loss.hpp"
#include "index/pieces.hpp"

namespace pairalign {

// The diagonals on which the most pieces have hits.
struct Cluster {
  Index pieces = 0, lowest = 0, highest = 0;
};

class Hits {
 public:
  // Memory that all the queries of a batch share.
  struct Scratch {
    std::vector<QueryPiece> pieces;
    std::vector<std::uint32_t> bins, seen;
    std::vector<std::uint64_t> crowded;
  };

  // Looks up pieces of `length` bases. It gives up, with false, sooner than read `most` entries.
  bool find(const KmerIndex& index, Letters query, int length, double most, Scratch& scratch);

  Index pieces() const { return pieces_; }
  Index entries_read() const { return entries_read_; }
  // So many hits are not sorted, nor worth the memory to keep.
  bool are_many() const { return static_cast<Index>(hits_.size()) > 4 * pieces_ + 64; }
  void release() { hits_ = std::vector<std::uint64_t>(); }

  // The best cluster at most `width` diagonals wide, as a guess.
  Cluster best_cluster(Index width, Scratch& scratch) const;

  // Sets windows, in order and apart, such that every alignment with at most this loss lies inside
  // one. It is false if the pieces are too few to tell.
  bool confine(const LossBound& bound, Score loss, std::vector<Stretch>& windows,
               Scratch& scratch) const;

 private:
  // A hit is its diagonal, plus the query's length, above the number of its piece.
  Index diagonal(std::uint64_t hit) const { return static_cast<Index>(hit >> 32) - columns_; }
  static std::uint32_t piece(std::uint64_t hit) { return static_cast<std::uint32_t>(hit); }
  const std::vector<std::uint64_t>& sorted(Index width, std::optional<Index> needed,
                                           Scratch& scratch) const;

  const KmerIndex* index_ = nullptr;
  std::vector<std::uint64_t> hits_;
  Index columns_ = 0, pieces_ = 0, entries_read_ = 0;
  int length_ = 0;
};

}  // namespace pairalign
