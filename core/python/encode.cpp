// Many sequences' letters to codes, from packed text or straight from a list of Python's strings.
#include "python/columns.hpp"

namespace pairalign {
namespace {

// A stretch of a list that only pairalign holds, so it can be read without the GIL.
class Items {
 public:
  Items(const nb::list& items, Index first, nb::handle lengths, nb::handle record)
      : lengths_(lengths), record_(record) {
    require(0 <= first && first + size() <= static_cast<Index>(items.size()), "too few items");
    items_ = PySequence_Fast_ITEMS(items.ptr()) + first;
  }
  Index size() const { return lengths_.size(); }
  Index length(Index k) const { return lengths_(k); }
  bool repeats(Index k) const { return items_[k] == items_[k - 1]; }
  Letters operator[](Index k) const { return ascii_of(items_[k], record_); }
  void prefetch(Index k) const {
    constexpr Index kMostBytes = 2048;
    const Index ahead = k + (length(k) < kMostBytes / 8 ? 24 : 8);  // Short ones pass sooner.
    if (ahead >= size()) return;
    const Index bytes = std::min<Index>(length(ahead) + sizeof(PyASCIIObject), kMostBytes);
    for (Index at = 0; at < bytes + 63; at += 64)
      fetch_early(reinterpret_cast<const char*>(items_[ahead]) + at);
  }

 private:
  Column<Index> lengths_;
  nb::handle record_;
  PyObject** items_;
};

struct Spans : Texts {
  using Texts::Texts;
  Index length(Index k) const { return (*this)[k].length; }
  bool repeats(Index k) const {
    return (*this)[k].codes == (*this)[k - 1].codes && length(k) == length(k - 1);
  }
};

// The codes, between margins that let kernels load whole vectors; the start of each sequence's;
// and one more than the largest, which is past kNoCode if anything is not plain. A sequence that
// comes again at once is encoded once, which lets lanes share it. With an empty table the letters
// are only packed, without margins.
template <class Source>
nb::object encode(const Source& source, const nb::bytes& table, bool reverse) {
  require(table.size() == 256 || !table.size(), "the table needs 256 codes");
  const Index margin = table.size() ? kWidestVector : 0;
  const auto encode_one = levels().back().encode;
  const Code* const code_of = letters_of(table).codes;
  Output<Index> starts(source.size());
  Index used = margin;
  for (Index k = 0; k < source.size(); ++k) {
    require(source.length(k) >= 0, "a length is negative");
    starts[k] =
        k && source.repeats(k) ? starts[k - 1] : std::exchange(used, used + source.length(k));
  }
  Output<Code> codes(used + margin);
  int alphabet = 1;
  loop_over(used, [&] {
    std::memset(codes.data(), 0, margin);
    std::memset(codes.data() + used, 0, margin);
    for (Index k = 0, filled = 0; k < source.size() && alphabet <= kNoCode; ++k) {
      if (starts[k] < filled) continue;
      source.prefetch(k);
      const Letters next = source[k];
      if (!next.codes || next.length != source.length(k)) {
        alphabet = kNoCode + 1;
        break;
      }
      Code* const out = codes.data() + starts[k];
      if (margin) alphabet = std::max(alphabet, encode_one(next, code_of, out));
      if (!margin) std::memcpy(out, next.codes, next.length);
      if (reverse) std::reverse(out, out + next.length);
      filled = starts[k] + next.length;
    }
  });
  return nb::make_tuple(codes.done(), starts.done(), alphabet);
}

}  // namespace

void bind_encode(nb::module_& module) {
  module.def("encode_texts", [](nb::handle texts, const nb::bytes& table, bool reverse) {
    return encode(Spans(texts), table, reverse);
  });
  module.def("encode_items", [](const nb::list& items, Index first, nb::handle lengths,
                                nb::handle record, const nb::bytes& table, bool reverse) {
    return encode(Items(items, first, lengths, record), table, reverse);
  });
}

}  // namespace pairalign
