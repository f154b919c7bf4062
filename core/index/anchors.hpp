// Cuts one long, similar pair at anchors: pairs of letters that every optimal alignment has. Only
// the small tables between them are filled, so the work grows with the length, not its square.
//
// The candidates are the first pairs of letters of a chain of hits (chain.hpp). Aligning the
// stretches between them gives a real alignment A, with a known loss (loss.hpp) on each stretch.
//
// Suppose that an optimal alignment B lacks candidate x. Let a be the last candidate before x that
// B has, or the start, and b the first after x, or the end. Between them B loses no more than A, or
// it would gain by following A there. But B has none of the chain's hits there, so it spoils every
// clean piece: one with no hit off the chain. It loses the price c for each, but for one piece for
// each ambiguous letter of the target, and for what is forgiven at an end. So x is an anchor if,
// for every a before it and b after it, that is strictly more than A loses from a to b. Both sides
// are sums along the chain, so one pass each way tests all a and b.
//
// Tie rule. A move explains a cell just when it lies on an optimal alignment, and those are all the
// ways to join optimal alignments of the stretches between anchors. So the rule makes the same
// choices in each stretch as in the full table.
#pragma once

#include "dispatch/choose.hpp"

namespace pairalign {

// What `solve` would give, or nothing if anchors do not cut the table down.
std::optional<Path> solve_between_anchors(const Aligner& aligner, const Pair& pair, bool trace,
                                          Progress& progress);

}  // namespace pairalign
