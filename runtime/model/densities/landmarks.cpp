#include "runtime/model/densities/landmarks.h"

namespace relc::densities {
namespace {

// `absorb(kept, next)` says whether `next` has become part of the entry before it.
template <class Landmark, class Absorb>
void sort_and_merge(std::vector<Landmark>& landmarks, Absorb absorb) {
  std::sort(landmarks.begin(), landmarks.end(),
            [](const Landmark& a, const Landmark& b) { return a.at < b.at; });
  std::vector<Landmark> kept;
  for (const Landmark& next : landmarks) {
    if (kept.empty() || !absorb(kept.back(), next)) kept.push_back(next);
  }
  landmarks = std::move(kept);
}

}  // namespace

void tidy(std::vector<Atom>& atoms) {
  std::erase_if(atoms, [](const Atom& atom) { return atom.mass <= 0; });
  sort_and_merge(atoms, [](Atom& kept, const Atom& next) {
    if (snapped_gap(kept.at, next.at) != 0) return false;
    kept.mass += next.mass;
    return true;
  });
}

void tidy(std::vector<Anchor>& anchors) {
  sort_and_merge(anchors, [](Anchor& kept, const Anchor& next) {
    if (snapped_gap(kept.at, next.at) != 0) return false;
    kept = {kept.at, std::min(kept.order, next.order), kept.starts || next.starts,
            kept.ends || next.ends};
    return true;
  });
}

void tidy(std::vector<Bump>& bumps) {
  sort_and_merge(bumps, [](Bump& kept, const Bump& next) {
    const double narrow = std::min(kept.width, next.width);
    if (next.at - kept.at > narrow) return false;
    if (next.width < kept.width / 2) kept = next;
    return true;
  });
}

}  // namespace relc::densities
