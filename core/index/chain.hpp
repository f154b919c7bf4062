// A chain of hits that a good alignment probably follows. It is a guess, and changes no answer.
#pragma once

#include "index/kmer_index.hpp"

namespace pairalign {

// A hit on the chain. A piece is clean if it has no hit off the chain.
struct Link {
  Index i, j;                         // Where the piece starts, in the target and in the query.
  Index clean_before, clean_through;  // The clean pieces before this one, and up to it.
};

struct Links {
  std::vector<Link> links;  // Both i and j rise.
  Index pieces = 0, clean = 0;
};

// For pieces of the index's longest length.
Links find_chain(const KmerIndex& index, Letters query, Progress& progress);

}  // namespace pairalign
