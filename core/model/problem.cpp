#include "model/problem.hpp"

#include <cstring>

namespace pairalign {

Pair::Pair(Letters target_letters, Letters query_letters, const Options& options, Encode* encode,
           const Code* table)
    : rows(target_letters.length),
      columns(query_letters.length),
      alphabet(1),
      free(options.boundary.overhangs(rows, columns)),
      storage_(rows + columns + 4 * kPadding) {
  const auto place = [&](Code* codes, Letters letters, Code padding) {
    std::memset(codes - kPadding, padding, kPadding);
    std::memset(codes + letters.length, padding, kPadding);
    if (!encode) std::copy_n(letters.codes, letters.length, codes);
    alphabet = std::max(alphabet, encode ? encode(letters, table, codes) : letters.alphabet());
    if (options.backwards) std::reverse(codes, codes + letters.length);
    return codes;
  };
  target = place(storage_.data() + kPadding, target_letters, kNoCode - 1);
  query = place(storage_.data() + rows + 3 * kPadding, query_letters, kNoCode);
}

}  // namespace pairalign
