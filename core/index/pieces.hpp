// Cuts a query into pieces, and finds where a target's index keeps their copies.
#pragma once

#include "index/kmer_index.hpp"

namespace pairalign {

struct QueryPiece {
  Index start;
  KmerIndex::Kmer word;
  KmerIndex::Bucket bucket;
};

// Sets `pieces` to as many as fit, in order, each of `length` bases. Any set of pieces serves a
// proof, so those whose buckets are many times the usual size are left out.
void cut_pieces(const KmerIndex& index, Letters query, int length, std::vector<QueryPiece>& pieces);

}  // namespace pairalign
