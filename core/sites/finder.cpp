// The targets are laid end to end, a tile at a time, and every pattern's filter runs over the tile.
// A seed that spans two targets only adds a hit, so short reads cost no more than one genome.
#include "sites/finder.hpp"

#include "runtime/buffer.hpp"
#include "sites/anchored.hpp"
#include "sites/local_minima.hpp"

namespace pairalign {
namespace {

// Letters for each lane in a tile: enough that warming up takes 3% of the time, and few enough
// that the rows stay in the second-level cache. A power of two would crowd a few cache sets.
constexpr Index kStretch = 976;

// A run of the tile, from `start` to `stop`, whose letter k is letter k + shift of a target.
struct Segment {
  Index part, start, stop, shift;
};

// Ends in the tile, both included.
using Window = std::pair<Index, Index>;

// The places in a tile of the PAM that some patterns share.
struct SharedPam {
  bool serves(const PamPlaces& other) const {
    return found.follows == other.follows && found.length == other.length &&
           !std::memcmp(found.matches, other.matches, sizeof found.matches);
  }

  PamPlaces found;
  Buffer<std::int32_t> places;
  Buffer<std::uint8_t> planes;
};

class Search {
 public:
  Search(const SiteFinder& finder, const std::vector<TargetPart>& parts, Sites& sites,
         Progress& progress)
      : finder_(finder),
        parts_(parts),
        sites_(sites),
        progress_(progress),
        minima_(finder.limit, finder.indels, sites, progress),
        anchored_(finder.limit, finder.indels, sites, progress) {
    for (const Pattern& pattern : finder.patterns) {
      reach_ = std::max(reach_, pattern.length + finder.limit);
      for (const PatternSeed& seed : pattern.seeds)
        while (text_.warm_up < seed.length + seed.limit) text_.warm_up += Stretches::kRound;
      if (!pattern.pam.length) continue;
      PamPlaces& shared = shared_pam(pattern.pam).found;
      shared.rows = std::max(shared.rows, pattern.pam.rows);
    }
    const Index lanes = finder.level.vector_bytes;
    Index letters = reach_;
    for (const TargetPart& part : parts) letters += part.to - part.from;
    const Index stretch =
        stretch_for(std::min(letters, std::max(lanes * kStretch, 4 * reach_)) + 1);
    room_ = lanes * stretch;
    margin_ = std::max(text_.warm_up, PamPlaces::kMargin);
    codes_.resize(margin_ + room_ + PamPlaces::kMargin);
    rows_.reserve(lanes * (text_.warm_up + stretch));
    hits_.reserve(pams_.empty() ? room_ / Stretches::kHit : room_);
    for (SharedPam& pam : pams_) {
      pam.places.reserve(room_ + PamPlaces::kMargin);
      pam.planes.reserve(room_ / 8 * pam.found.rows * PamPlaces::kClasses);
      pam.found.places = pam.places.data(), pam.found.planes = pam.planes.data();
    }
    // A local minimum may be followed into letters that are yet to be checked.
    std::replace_copy(finder.codes.begin(), finder.codes.end(), safe_codes_, kNoCode, Code{0});
  }

  bool run() {
    while (next_part_ < static_cast<Index>(parts_.size())) {
      if (!load_tile()) return false;
      for (std::size_t k = 0; k < finder_.patterns.size(); ++k) {
        find_windows(finder_.patterns[k]);
        examine_windows(finder_.patterns[k]);
        sites_.patterns.resize(sites_.starts.size(), k);
      }
    }
    return true;
  }

 private:
  SharedPam& shared_pam(const PamPlaces& wanted) {
    for (SharedPam& pam : pams_)
      if (pam.serves(wanted)) return pam;
    pams_.push_back({wanted, {}, {}});
    return pams_.back();
  }

  Index stretch_for(Index letters) const {
    const Index round = finder_.level.vector_bytes * Stretches::kRound;
    return (letters + round - 1) / round * Stretches::kRound;
  }

  // Where a tile begins inside a target, it first repeats the letters that a site can reach back
  // to.
  bool load_tile() {
    Code* const codes = codes_.data() + margin_;
    segments_.clear();
    size_ = 0;
    while (next_part_ < static_cast<Index>(parts_.size()) && size_ < room_) {
      const TargetPart& part = parts_[next_part_];
      const Index from = part.from + done_, before = std::min(from, reach_);
      if (before > 0 && size_ > 0) break;
      const Index count = std::min(part.to - from, room_ - size_ - before);
      const Letters bytes{part.bytes.codes + from - before, before + count};
      if (finder_.level.encode(bytes, finder_.codes.data(), codes + size_) > kNoCode) return false;
      const Index start = size_ + before;
      if (count > 0) segments_.push_back({next_part_, start, start + count, from - start});
      size_ = start + count, done_ += count;
      if (from + count == part.to) ++next_part_, done_ = 0;
    }
    text_.rows = rows_.data(), text_.length = stretch_for(size_);
    if (text_.warm_up) finder_.level.spread_text(codes, text_);
    for (SharedPam& pam : pams_) finder_.level.find_pams(codes, size_, pam.found);
    origins_.clear();
    for (const Segment& segment : segments_)
      if (parts_[segment.part].circular) origins_.push_back(-segment.shift);
    return true;
  }

  void find_windows(const Pattern& pattern) {
    windows_.clear();
    if (pattern.pam.length) {
      const PamPlaces& pams = shared_pam(pattern.pam).found;
      const Index rest = pattern.length - pattern.pam_start;
      const Index slack = finder_.indels && !pams.follows ? finder_.limit : 0;
      const Index count = finder_.level.pam_filter(pams, pattern.guide, hits_.data());
      for (Index k = 0; k < count; ++k)
        windows_.emplace_back(hits_[k] - slack + rest, hits_[k] + slack + rest);
      progress_.add_cells("PAM filter", pams.count * pattern.guide.length);
    } else if (pattern.seeds.empty()) {
      windows_.emplace_back(1, size_);
    }
    for (const PatternSeed& seed : pattern.seeds) {
      // The rest of the query follows the seed, and each of its gap letters moves the end by one.
      const Index rest = pattern.length - seed.end;
      const Index slack = finder_.indels && rest > 0 ? finder_.limit : 0;
      const Index count = finder_.level.myers_filter(text_, seed, hits_.data());
      for (Index k = 0; k < count; ++k)
        windows_.emplace_back(hits_[k] + 1 + rest - slack,
                              hits_[k] + Stretches::kHit + rest + slack);
      progress_.add_cells("site filter", size_ * seed.length);
    }
    // The filter does not see round a circle's origin.
    for (const Index origin : origins_)
      windows_.emplace_back(origin + 1, origin + pattern.length + finder_.limit);
    std::sort(windows_.begin(), windows_.end());
  }

  void examine_windows(const Pattern& pattern) {
    // Going on through a gap this short is quicker than starting again after it.
    const Index bridge = finder_.indels ? pattern.length + finder_.limit : 1;
    auto segment = segments_.begin();
    for (auto window = windows_.begin(); window != windows_.end();) {
      auto [first, last] = *window;
      for (; window != windows_.end() && window->first <= last + bridge; ++window)
        last = std::max(last, window->second);
      segment = std::lower_bound(segment, segments_.end(), first,
                                 [](const Segment& one, Index end) { return one.stop < end; });
      for (auto in = segment; in != segments_.end() && in->start < last; ++in) {
        const TargetPart& part = parts_[in->part];
        const Target target{part.bytes, part.circular, safe_codes_};
        const Index from = std::max(first, in->start + 1) + in->shift;
        const Index to = std::min(last, in->stop) + in->shift;
        if (pattern.is_anchored()) {
          anchored_.find(target, pattern, from, to);
        } else {
          minima_.find(target, pattern, from, to);
        }
        sites_.targets.resize(sites_.starts.size(), in->part);
      }
    }
  }

  const SiteFinder& finder_;
  const std::vector<TargetPart>& parts_;
  Sites& sites_;
  Progress& progress_;
  LocalMinima minima_;
  AnchoredSites anchored_;
  Code safe_codes_[256];
  Index reach_ = 0, room_ = 0, size_ = 0, margin_ = 0;
  Index next_part_ = 0, done_ = 0;
  std::vector<Code> codes_;
  Buffer<std::int16_t> rows_;
  Buffer<Index> hits_;
  Stretches text_{};
  std::vector<SharedPam> pams_;
  std::vector<Segment> segments_;
  std::vector<Index> origins_;
  std::vector<Window> windows_;
};

}  // namespace

bool SiteFinder::find(const std::vector<TargetPart>& parts, Sites& sites,
                      Progress& progress) const {
  return Search(*this, parts, sites, progress).run();
}

}  // namespace pairalign
