// The loops of pairalign.packed, which explains each and has its twin in Python.
#include <charconv>
#include <deque>
#include <string>

#include "python/columns.hpp"

namespace pairalign {
namespace {

// One pass both copies and measures, as reaching each object takes longer than either. The list is
// the user's, and in free-threaded Python another thread could change it meanwhile.
nb::object survey(const nb::list& items, nb::handle record) {
  constexpr Index kAhead = 48;
  const nb::ft_object_guard lock(items);
  const auto count = static_cast<Index>(items.size());
  Output<Index> lengths(count);
  const nb::object copy = checked(PyList_New(count));
  require(count == PyList_GET_SIZE(items.ptr()), "the list has changed");
  PyObject** const objects = PySequence_Fast_ITEMS(items.ptr());
  for (Index k = 0; k < count; ++k) {
    if (k + kAhead < count) fetch_early(objects[k + kAhead]);
    const Letters letters = ascii_of(objects[k], record);
    if (!letters.codes) return nb::none();
    lengths[k] = letters.length;
    PyList_SET_ITEM(copy.ptr(), k, Py_NewRef(objects[k]));
  }
  return nb::make_tuple(copy, lengths.done());
}

PyObject* decoded(Letters text) {
  // Python's own decoder takes twice as long over a short string.
  constexpr Index kShort = 32;
  Code seen = text.length > 1 && text.length <= kShort ? 0 : 128;
  for (Index at = 0; seen < 128 && at < text.length; ++at) seen |= text.codes[at];
  if (seen >= 128)
    return PyUnicode_DecodeUTF8(reinterpret_cast<const char*>(text.codes), text.length,
                                "surrogatepass");
  PyObject* const string = PyUnicode_New(text.length, 127);
  if (string) std::memcpy(PyUnicode_1BYTE_DATA(string), text.codes, text.length);
  return string;
}

// A string that equals the one before it is the same object. So, mostly, are equal strings of up to
// eight bytes, such as the CIGARs of similar reads.
nb::object unpack(nb::handle packed) {
  constexpr int kSlotBits = 11;
  struct Known {
    std::uint64_t word;
    Index length;
    PyObject* string;
  };
  const Texts texts(packed);
  nb::object list = checked(PyList_New(texts.size()));
  std::vector<Known> known(texts.size() >> kSlotBits ? 1 << kSlotBits : 0);
  Letters last{nullptr, -1};
  PyObject* string = nullptr;
  for (Index k = 0; k < texts.size(); ++k) {
    const Letters next = texts[k];
    if (!known.empty() && 0 < next.length && next.length <= 8 &&
        texts.end_of_data() - next.codes >= 8) {
      const std::uint64_t word =
          eight_letters(next.codes) & ~std::uint64_t{0} >> 8 * (8 - next.length);
      Known& slot = known[word * 0x9E3779B97F4A7C15 >> (64 - kSlotBits)];
      const bool is_known = slot.word == word && slot.length == next.length;
      string = is_known ? Py_NewRef(slot.string) : decoded(next);
      slot = {word, next.length, string};
    } else if (next.length == last.length &&
               (next.codes == last.codes || !std::memcmp(next.codes, last.codes, next.length))) {
      Py_INCREF(string);
    } else {
      string = decoded(next);
    }
    if (!string) throw nb::python_error();
    PyList_SET_ITEM(list.ptr(), k, string);
    last = next;
  }
  return list;
}

const Code* table_of(const nb::bytes& table) {
  require(table.size() == 256, "the table needs 256 entries");
  return letters_of(table).codes;
}

nb::object gather(nb::handle packed, const nb::bytes& table, bool reverse, nb::handle rows) {
  const Texts texts(packed);
  const Column<bool> changes(rows);
  require(changes.size() == texts.size(), "a column has the wrong length");
  const Code* const replacement = table.size() ? table_of(table) : nullptr;
  const Index bytes = texts.bytes();
  Output<Code> data(bytes);
  loop_over(bytes, [&] {
    Code* out = data.data();
    for (Index k = 0; k < texts.size(); ++k) {
      texts.prefetch(k);
      const auto [first, length] = texts[k];
      if (replacement && changes(k)) {
        for (Index at = 0; at < length; ++at) out[at] = replacement[first[at]];
      } else {
        std::memcpy(out, first, length);
      }
      if (reverse && changes(k)) std::reverse(out, out + length);
      out += length;
    }
  });
  return data.done();
}

nb::object classes(nb::handle packed, const nb::bytes& table) {
  const Texts texts(packed);
  const Code* const class_of = table_of(table);
  AsciiSet classless;
  for (int byte = 0; byte < 128; ++byte) {
    if (!class_of[byte]) classless.add(byte);
  }
  const auto all_members = levels().back().all_members;
  Output<Code> found(texts.size());
  loop_over(texts.weight(), [&] {
    // Short strings that lie together are quicker to look at as one.
    if (texts.data().length <= texts.weight() &&
        all_members(texts.data(), texts.end_of_data(), classless))
      return void(std::memset(found.data(), 0, texts.size()));
    for (Index k = 0; k < texts.size(); ++k) {
      texts.prefetch(k);
      const Letters text = texts[k];
      Code seen = 0;
      if (!all_members(text, texts.end_of_data(), classless)) {
        for (Index at = 0; at < text.length; ++at) seen |= class_of[text.codes[at]];
      }
      found[k] = seen;
    }
  });
  return found.done();
}

nb::object equal(nb::handle one, nb::handle other) {
  const Texts first(one), second(other);
  Output<bool> found(first.size());
  for (Index k = 0; k < first.size(); ++k) {
    const Letters a = first[k], b = second[k];
    found[k] =
        a.length == b.length && (a.codes == b.codes || !std::memcmp(a.codes, b.codes, a.length));
  }
  return found.done();
}

nb::object hashes(nb::handle packed, std::uint64_t seed) {
  const Texts texts(packed);
  Output<std::uint64_t> found(texts.size());
  // Each step is one to one, so strings that differ in one word never meet.
  const auto mixed = [](std::uint64_t state) {
    state *= 0xD6E8FEB86659FD93u;
    return state ^ state >> 32;
  };
  loop_over(texts.weight(), [&] {
    for (Index k = 0; k < texts.size(); ++k) {
      texts.prefetch(k);
      const auto [first, length] = texts[k];
      std::uint64_t state = mixed(mixed(seed + 1) + length), word = 0;
      Index at = 0;
      for (; at + 8 <= length; at += 8) state = mixed(state ^ eight_letters(first + at));
      if (at && at < length) word = eight_letters(first + length - 8) >> 8 * (at + 8 - length);
      for (Index next = 0; !at && next < length; ++next) word = word << 8 | first[next];
      found[k] = mixed(mixed(mixed(state ^ word)));
    }
  });
  return found.done();
}

constexpr Index kMostDigits = 20;

char* write_number(char* out, Index number) {
  if (0 > number || number > 9) return std::to_chars(out, out + kMostDigits, number).ptr;
  *out = static_cast<char>('0' + number);
  return out + 1;
}

Index most_digits(const Column<Index>& numbers) {
  Index all = 0;
  for (Index k = 0; k < numbers.size(); ++k) all |= numbers(k);
  char digits[kMostDigits];
  return all < 0 ? kMostDigits : write_number(digits, all) - digits;
}

nb::object join_rows(const nb::list& given, Index rows) {
  // Most fields are this short, and a copy of a fixed size needs no call.
  constexpr Index kShort = 16;
  struct Field {
    std::string constant;
    Index bytes = 0;  // At most, in all the rows.
    const Texts* texts = nullptr;
    const Column<Index>* numbers = nullptr;
  };
  std::deque<Texts> texts;
  std::deque<Column<Index>> numbers;
  std::vector<Field> fields;
  fields.reserve(given.size());
  for (const nb::handle item : given) {
    Field& field = fields.emplace_back();
    if (nb::isinstance<nb::bytes>(item)) {
      field.constant.reserve(kShort);
      field.constant.append(PyBytes_AS_STRING(item.ptr()), PyBytes_GET_SIZE(item.ptr()));
    } else if (PyObject_CheckBuffer(item.ptr())) {
      field.numbers = &numbers.emplace_back(item);
      require(field.numbers->size() == rows, "a column has the wrong length");
    } else {
      field.texts = &texts.emplace_back(item);
      require(field.texts->size() == rows, "a column has the wrong length");
    }
  }
  Index most = 0;
  loop_over(rows * fields.size(), [&] {
    for (Field& field : fields) {
      most += field.bytes = field.numbers ? rows * most_digits(*field.numbers)
                            : field.texts ? field.texts->bytes()
                                          : rows * Index(field.constant.size());
    }
  });
  Output<char> text(most + kMostDigits);
  Output<Index> bounds(rows + 1);
  loop_over(most, [&] {
    char* out = text.data();
    const auto append = [&](const void* part, Index length, Index readable) {
      length <= kShort&& readable >= kShort ? std::memcpy(out, part, kShort)
                                            : std::memcpy(out, part, length);
      out += length;
    };
    bounds[0] = 0;
    for (Index k = 0; k < rows; ++k) {
      for (const Field& field : fields) {
        if (field.numbers) {
          out = write_number(out, (*field.numbers)(k));
        } else if (field.texts) {
          if (field.bytes > kShort * rows) field.texts->prefetch(k);
          const Letters part = (*field.texts)[k];
          append(part.codes, part.length, field.texts->end_of_data() - part.codes);
        } else {
          append(field.constant.data(), field.constant.size(), kShort);
        }
      }
      bounds[k + 1] = out - text.data();
    }
  });
  const Index used = bounds[rows];
  return nb::make_tuple(text.done(used), bounds.done());
}

}  // namespace

void bind_texts(nb::module_& module) {
  module.def("survey", survey);
  module.def("unpack", unpack);
  module.def("gather", gather);
  module.def("classes", classes);
  module.def("equal", equal);
  module.def("hashes", hashes);
  module.def("join_rows", join_rows);
}

}  // namespace pairalign
