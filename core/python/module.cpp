// The module pairalign._core. Python has validated the input; the checks in this folder only keep
// a mistaken caller from reading outside an array.
#include "python/bindings.hpp"

NB_MODULE(_core, module) {
  using namespace pairalign;
  // Aligners that a program keeps until it exits are no leak.
  nanobind::set_leak_warnings(false);
  bind_engine(module);
  bind_encode(module);
  bind_alignments(module);
  bind_items(module);
  bind_paths(module);
  bind_scan(module);
  bind_sites(module);
  bind_texts(module);
  bind_top_local(module);
}
