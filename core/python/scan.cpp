// pairalign._core.scan: the spans of plain FASTA and FASTQ records in a block of bytes.
//
// It takes only what the parsers in Python would read the same way and without a word. At the first
// record of any other kind it stops, and leaves that record to them.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "kernels/vectors.hpp"
#include "python/bindings.hpp"

namespace pairalign {
namespace {

using Byte = unsigned char;

// Kinds of byte. Each takes one byte or a vector.
constexpr auto is_letter = [](auto c) { return decltype(c)((c | 32) - 'a') < 26; };
constexpr auto is_visible = [](auto c) { return decltype(c)(c - '!') < 94; };
constexpr auto is_blank = [](auto c) { return (c == ' ') | (c == '\t'); };
// NCBI joins the titles of identical sequences with byte 1.
constexpr auto is_title = [](auto c) { return is_visible(c) | is_blank(c) | (c == 1); };

// The first byte that is not of the kind, or `end`.
template <class Kind>
[[gnu::always_inline]] inline const Byte* skip(Kind kind, const Byte* at, const Byte* end) {
  for (; end - at >= 16; at += 16) {
    const auto fits = kind(baseline::load(at));
    if (const auto others = baseline::equal_bits(fits, decltype(fits){}))
      return at + __builtin_ctzll(others);
  }
  while (at < end && kind(*at)) ++at;
  return at;
}

// The bytes of a character past ASCII, if it is of a range of Unicode with no white space and
// nothing invisible: the alphabets, dashes, quotation marks, symbols and East Asian scripts.
int visible_utf8(const Byte* at, const Byte* end) {
  const auto continues = [&](int k) { return end - at > k && (at[k] & 0xc0) == 0x80; };
  if (at == end || at[0] < 0xc2 || !continues(1)) return 0;
  if (at[0] < 0xe0) {
    const int code = (at[0] & 31) << 6 | (at[1] & 63);
    return code > 0xa0 && code != 0xad ? 2 : 0;
  }
  if (at[0] >= 0xf0 || !continues(2)) return 0;
  const int code = (at[0] & 15) << 12 | (at[1] & 63) << 6 | (at[2] & 63);
  const auto within = [code](int first, int last) { return first <= code && code <= last; };
  return within(0x2010, 0x2027) || within(0x2070, 0x2fff) || within(0x3001, 0xd7ff) ? 3 : 0;
}

// What is noted of each record. Spans are offsets in the block.
enum Field {
  kLine,
  kId,
  kIdEnd,
  kDescription,
  kDescriptionEnd,
  kLetters,
  kLettersEnd,
  kQualities,  // FASTQ only.
  kFields
};
using Row = std::array<std::int64_t, kFields>;

struct Rules {
  bool fastq;
  std::int64_t longest_header, longest_sequence;
  std::vector<std::string> stand_ins;  // Words that are written in place of a sequence.
};

class Scanner {
 public:
  Scanner(const Byte* data, std::size_t size, std::size_t start, std::int64_t first_line,
          bool is_last, const Rules& rules)
      : used(start),
        next_line(first_line),
        data_(data),
        end_(data + size),
        at_(data + start),
        line_(first_line),
        is_last_(is_last),
        rules_(rules) {
    for (const std::string& word : rules.stand_ins)
      longest_stand_in_ = std::max(longest_stand_in_, word.size());
  }

  void run() {
    Row row{};
    while (at_ < end_ && (rules_.fastq ? fastq_record(row) : fasta_record(row))) {
      rows.push_back(row);
      // Records are mostly alike in size, so the first few tell how many there are.
      if (rows.size() == 16) rows.reserve(18 * (end_ - data_) / (at_ - data_ - rows[0][kId]));
      letters += length_;
      needs_copy |= length_ != row[kLettersEnd] - row[kLetters];
      used = at_ - data_;
      next_line = line_;
    }
    wants_more = at_ == end_ && !is_last_;
  }

  // Copies the letters without their line ends, and points the rows at the copy.
  void unwrap(Byte* const copy) {
    Byte* out = copy;
    for (Row& row : rows) {
      const Byte* const end = data_ + row[kLettersEnd];
      const Byte* at = data_ + row[kLetters];
      row[kLetters] = out - copy;
      while (at < end) {
        const Byte* const stop = skip(is_visible, at, end_);
        out = std::copy(at, stop, out);
        at = stop + 1 + (stop < end && *stop == '\r');
      }
      row[kLettersEnd] = out - copy;
    }
  }

  std::vector<Row> rows;
  std::int64_t used, next_line, letters = 0;
  // Whether letters are wrapped, or share the block with text past ASCII, which slows their use.
  bool needs_copy = false;
  bool wants_more = false;  // Whether it stopped only because the block ended.

 private:
  std::int64_t offset() const { return at_ - data_; }

  bool take(Byte mark) {
    if (at_ == end_ || *at_ != mark) return false;
    ++at_;
    return true;
  }

  template <class Kind>
  void text(Kind kind) {
    at_ = skip(kind, at_, end_);
    while (const int size = visible_utf8(at_, end_)) {
      at_ = skip(kind, at_ + size, end_);
      needs_copy = true;
    }
  }

  bool line_end() {
    take('\r');
    if (!take('\n')) return at_ == end_ && is_last_;
    ++line_;
    return true;
  }

  bool header(Byte mark, Row& row) {
    row[kLine] = line_;
    const Byte* const start = at_;
    if (!take(mark)) return false;
    while (at_ < end_ && is_blank(*at_)) ++at_;
    row[kId] = offset();
    text(is_visible);
    row[kIdEnd] = row[kDescription] = row[kDescriptionEnd] = offset();
    if (at_ < end_ && is_blank(*at_)) {
      while (at_ < end_ && is_blank(*at_)) ++at_;
      row[kDescription] = offset();
      text(is_title);
      std::int64_t last = offset();
      while (last > row[kDescription] && is_blank(data_[last - 1])) --last;
      row[kDescriptionEnd] = last;
    }
    if (at_ - start > rules_.longest_header) return refuse(start);
    return line_end();
  }

  // Steps back from the block's end, so that no more is asked for.
  bool refuse(const Byte* start) {
    at_ = start;
    return false;
  }

  // Whether a first line is a stand-in, or starts as "MetLysThr" does.
  bool may_be_words(const Byte* start, std::size_t size) const {
    const auto is_code = [](const Byte* at) { return at[1] >= 'a' && at[2] >= 'a' && at[0] < 'a'; };
    if (size >= 9 && is_code(start) && is_code(start + 3) && is_code(start + 6)) return true;
    if (size > longest_stand_in_) return false;
    const std::string_view word(reinterpret_cast<const char*>(start), size);
    return std::count(rules_.stand_ins.begin(), rules_.stand_ins.end(), word) > 0;
  }

  bool fasta_record(Row& row) {
    if (!header('>', row)) return false;
    row[kLetters] = row[kLettersEnd] = offset();
    length_ = 0;
    while (at_ < end_ && *at_ != '>') {
      const Byte* const start = at_;
      do at_ = skip(is_letter, at_, end_);
      while (take('*'));
      if (at_ > start) {
        if (length_ == 0 && may_be_words(start, at_ - start)) return refuse(start);
        length_ += at_ - start;
        if (length_ > rules_.longest_sequence) return refuse(start);
        row[kLettersEnd] = offset();
      }
      if (!line_end()) return false;
    }
    return at_ < end_ || is_last_;
  }

  bool fastq_record(Row& row) {
    while (at_ < end_ && (*at_ == '\n' || *at_ == '\r'))
      if (!line_end()) return false;
    if (!header('@', row)) return false;
    const Byte* const start = at_;
    row[kLetters] = offset();
    at_ = skip(is_letter, at_, end_);
    row[kLettersEnd] = offset();
    length_ = at_ - start;
    if (length_ > rules_.longest_sequence) return refuse(start);
    if (!line_end() || !take('+')) return false;
    if (at_ < end_ && is_visible(*at_)) {
      const Byte* const title = at_;
      text(is_title);
      const std::int64_t stop = row[kId] + (at_ - title);
      const bool repeats = (stop == row[kIdEnd] || stop == row[kDescriptionEnd]) &&
                           std::equal(title, at_, data_ + row[kId]);
      if (!repeats) return false;
    }
    if (!line_end()) return false;
    row[kQualities] = offset();
    at_ = skip(is_visible, at_, end_);
    return offset() - row[kQualities] == length_ && line_end();
  }

  const Byte *const data_, *const end_, *at_;
  std::int64_t line_, length_ = 0;
  const bool is_last_;
  const Rules& rules_;
  std::size_t longest_stand_in_ = 0;
};

// Each field for all the records in turn, and then where their qualities end.
std::vector<std::int64_t> columns_of(const std::vector<Row>& rows, bool fastq) {
  const std::size_t count = rows.size(), fields = fastq ? kFields : kQualities;
  std::vector<std::int64_t> columns((fields + fastq) * count);
  for (std::size_t k = 0; k < count; ++k) {
    const Row& row = rows[k];
    for (std::size_t field = 0; field < fields; ++field) columns[field * count + k] = row[field];
    if (fastq) columns[fields * count + k] = row[kQualities] + row[kLettersEnd] - row[kLetters];
  }
  return columns;
}

nb::tuple scan(const nb::bytes& block, std::size_t start, std::int64_t first_line, bool is_last,
               bool fastq, std::int64_t longest_header, std::int64_t longest_sequence,
               std::vector<std::string> stand_ins) {
  require(start <= block.size(), "the start is past the block's end");
  const Rules rules{fastq, longest_header, longest_sequence, std::move(stand_ins)};
  Scanner scanner(reinterpret_cast<const Byte*>(block.c_str()), block.size(), start, first_line,
                  is_last, rules);
  std::vector<std::int64_t> columns;
  {
    const WithoutGil released;
    scanner.run();
    if (!scanner.needs_copy) columns = columns_of(scanner.rows, fastq);
  }
  nb::object letters = block;
  if (scanner.needs_copy) {
    letters = checked(PyBytes_FromStringAndSize(nullptr, scanner.letters));
    Byte* const copy = reinterpret_cast<Byte*>(PyBytes_AsString(letters.ptr()));
    const WithoutGil released;
    scanner.unwrap(copy);
    columns = columns_of(scanner.rows, fastq);
  }
  return nb::make_tuple(array_of(std::move(columns)), letters, scanner.used, scanner.next_line,
                        scanner.wants_more);
}

}  // namespace

void bind_scan(nb::module_& module) { module.def("scan", scan); }

}  // namespace pairalign
