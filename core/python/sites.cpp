// pairalign._core.SiteFinder.
#include <nanobind/stl/array.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "python/bindings.hpp"
#include "sites/finder.hpp"

namespace pairalign {
namespace {

template <class T, int kDimensions = 1>
using Array = nb::ndarray<const T, nb::ndim<kDimensions>, nb::c_contig, nb::device::cpu>;
using Plan = std::vector<std::array<Index, 3>>;  // Each seed's start, length and limit.
using FixedFields = std::tuple<Index, Index, Index, Index, bool>;

void construct(SiteFinder* self, const char* level, const nb::bytes& codes,
               const Array<bool, 2>& same, const std::vector<nb::bytes>& queries,
               const std::vector<FixedFields>& fixed, const std::vector<Plan>& plans, bool by_pam,
               Index limit, bool indels) {
  const int alphabet = static_cast<int>(same.shape(0));
  require(alphabet > 0 && same.shape(1) == same.shape(0), "`same` is not square");
  require(codes.size() == 256 && plans.size() == queries.size() && fixed.size() == queries.size(),
          "sizes do not agree");
  SiteFinder finder{level_named(level), {}, {}, limit, indels};
  std::memcpy(finder.codes.data(), codes.c_str(), 256);
  for (const Code code : finder.codes) require(code < alphabet || code == kNoCode, "no such code");
  for (std::size_t k = 0; k < queries.size(); ++k) {
    const Letters query = letters_of(queries[k]);
    require(0 <= limit && limit < query.length && query.alphabet() <= alphabet, "a bad query");
    Pattern& pattern = finder.patterns.emplace_back(query, same.data(), alphabet);
    const auto [lead, trail, before, after, from_start] = fixed[k];
    require(0 <= before && before <= lead && 0 <= after && after <= trail &&
                lead + trail <= query.length && before + after + limit < query.length,
            "bad fixed letters");
    pattern.fix({lead, trail, before, after, from_start});
    if (by_pam) {
      require(before + after > 0 && alphabet <= PamPlaces::kMostCodes &&
                  limit <= PamPlaces::kMostEdits && plans[k].empty(),
              "a bad plan");
      pattern.filter_by_pam(static_cast<int>(limit), indels);
    }
    for (const auto& [start, length, edits] : plans[k]) {
      require(0 < length && length <= PatternSeed::kLongest && 0 <= edits && edits < length &&
                  0 <= start && start <= query.length - length,
              "a bad seed");
      pattern.add_seed(start, static_cast<int>(length), static_cast<int>(edits));
    }
  }
  new (self) SiteFinder(std::move(finder));
}

nb::object find(const SiteFinder& finder, nb::handle data, const Array<Index>& starts,
                const Array<Index>& ends, const Array<bool>& circular, Index from, Index to,
                nb::handle monitor) {
  Letters all = ascii_of(data.ptr(), nb::handle());
  if (!all.codes) all = letters_of(nb::cast<nb::bytes>(data));
  std::vector<TargetPart> parts(starts.size());
  require(ends.size() == parts.size() && circular.size() == parts.size(), "sizes do not agree");
  for (std::size_t k = 0; k < parts.size(); ++k) {
    require(0 <= starts(k) && starts(k) <= ends(k) && ends(k) <= all.length, "a bad span");
    const Index size = ends(k) - starts(k);
    parts[k] = {{all.codes + starts(k), size},
                circular(k),
                k == 0 ? from : 0,
                k + 1 == parts.size() ? to : size};
    require(0 <= parts[k].from && parts[k].from <= parts[k].to && parts[k].to <= size, "a bad cut");
  }
  Sites sites;
  const auto work = [&](Progress& progress) { return finder.find(parts, sites, progress); };
  if (!with_progress(monitor, work)) return nb::none();
  nb::list columns;
  for (auto* column : {&sites.targets, &sites.patterns, &sites.starts, &sites.ends,
                       &sites.distances, &sites.run_counts})
    columns.append(array_of(std::move(*column)));
  return nb::make_tuple(columns, nb::bytes(sites.runs.data(), sites.runs.size() * sizeof(Run)));
}

// One text's sites as (start, pattern, end, Path), which sort into their order. Making columns
// would take longer than searching a short text.
nb::object find_paths(const SiteFinder& finder, nb::handle text, bool circular) {
  const Letters letters = ascii_of(text.ptr(), nb::handle());
  if (!letters.codes) return nb::none();
  const std::vector<TargetPart> parts{{letters, circular, 0, letters.length}};
  Sites sites;
  const auto work = [&](Progress& progress) { return finder.find(parts, sites, progress); };
  if (!with_progress(nb::handle(), work)) return nb::none();
  nb::list rows;
  const Run* run = sites.runs.data();
  for (std::size_t k = 0; k < sites.starts.size(); ++k) {
    const Pattern& pattern = finder.patterns[sites.patterns[k]];
    const Index length = pattern.length - pattern.fixed.before - pattern.fixed.after;
    Path path{-sites.distances[k], {}, sites.starts[k], sites.ends[k], 0, length};
    for (Index n = 0; n < sites.run_counts[k]; ++n) path.runs.push_back(*run++);
    rows.append(nb::make_tuple(sites.starts[k], sites.patterns[k], sites.ends[k], to_python(path)));
  }
  return rows;
}

}  // namespace

void bind_sites(nb::module_& module) {
  nb::class_<SiteFinder>(module, "SiteFinder")
      .def("__init__", construct)
      .def("find", find)
      .def("find_paths", find_paths);
}

}  // namespace pairalign
