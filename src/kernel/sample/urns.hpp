// Items in urns, from which they are drawn at random and taken out in constant time.
#pragma once

#include <numeric>

#include "support/random.hpp"

namespace lexprob {

class Urns {
 public:
  // The items are numbered from zero, and `urn_of` has the urn of each.
  Urns(const Array<u32>& urn_of, size_t urns) : starts_(urns), sizes_(urns), items_(urn_of.size()) {
    for (u32 urn : urn_of) ++sizes_[urn];
    std::partial_sum(sizes_.begin(), sizes_.end(), starts_.begin());
    for (u32 item = 0; item < urn_of.size(); ++item) items_[--starts_[urn_of[item]]] = item;
  }

  bool empty(size_t urn) const { return !sizes_[urn]; }
  // Returns any of the urn's items with equal chance, and lays it on top.
  u32 draw(size_t urn, Random& random) {
    u32* const items = &items_[starts_[urn]];
    u32& top = items[sizes_[urn] - 1];
    std::swap(items[random.below(sizes_[urn])], top);
    return top;
  }
  void remove_top(size_t urn) { --sizes_[urn]; }

 private:
  Array<u32> starts_, sizes_, items_;
};

}  // namespace lexprob
