#include "index/pieces.hpp"

namespace pairalign {
namespace {

// For the longest word, whose usual bucket is at most 6. Each letter less allows four times more.
constexpr Index kLargestBucket = 128;

}  // namespace

void cut_pieces(const KmerIndex& index, Letters query, int length,
                std::vector<QueryPiece>& pieces) {
  pieces.resize(query.length / length);
  QueryPiece* next = pieces.data();
  for (Index start = 0; start + length <= query.length;) {
    KmerIndex::Kmer word = 0;
    unsigned digits = 0;
    for (int k = 0; k < length; ++k) {
      const unsigned digit = index.digit(query.codes[start + k]);
      word = word << 2 | digit, digits |= digit;
    }
    if (digits & KmerIndex::kNoDigit) {
      ++start;
      continue;
    }
    index.prefetch(word, length);
    next->start = start, next->word = word;
    ++next, start += length;
  }
  const Index largest = kLargestBucket << 2 * (std::max(index.usual_k() - length, 0));
  QueryPiece* kept = pieces.data();
  for (const QueryPiece* piece = kept; piece != next; ++piece) {
    const KmerIndex::Bucket bucket = index.bucket(piece->word, length);
    if (bucket.size() > largest) continue;
    __builtin_prefetch(bucket.first);
    *kept++ = {piece->start, piece->word, bucket};
  }
  pieces.resize(kept - pieces.data());
}

}  // namespace pairalign
