#include "runtime/solvers/non_markov/convolution_sum.h"

#include "runtime/model/densities/convolution.h"
#include "runtime/model/densities/tabulate.h"

namespace relc::non_markov {
namespace {

using densities::Profile;

void add_outline(Profile& outline, const ConvolutionTerm& term) {
  Profile own;
  densities::add_landmarks(own, *term.first, *term.second);
  for (densities::Atom atom : own.atoms) {
    atom.at = densities::snapped_gap(atom.at, term.shift);
    // One at the shift itself belongs to the time before it.
    if (atom.at < 0 || (atom.at == 0 && term.shift > 0)) continue;
    atom.mass *= term.scale * (term.factor != nullptr ? term.factor->density({atom.at, 0}) : 1);
    outline.atoms.push_back(atom);
  }
  for (densities::Anchor anchor : own.anchors) {
    anchor.at = densities::snapped_gap(anchor.at, term.shift);
    outline.anchors.push_back(anchor);
  }
  for (const densities::Bump& bump : own.bumps)
    outline.bumps.push_back({bump.at - term.shift, bump.width});
  if (term.factor != nullptr) {
    outline.bumps.insert(outline.bumps.end(), term.factor->bumps.begin(), term.factor->bumps.end());
    own.error = std::hypot(own.error, term.factor->error);
  }
  outline.error = std::max(outline.error, own.error);
  outline.floor = std::max(outline.floor, own.floor + std::log(std::max(1.0, term.scale)));
}

}  // namespace

double ConvolutionTerm::at(double base, double offset) const {
  const double weight = factor != nullptr ? scale * factor->density({base, offset}) : scale;
  return weight == 0 ? 0
                     : weight * densities::convolution_at(*first, *second, {shift + base, offset});
}

double ConvolutionTerm::work() const {
  constexpr double kWorkOfPanel = 8;
  const auto panels = static_cast<double>(first->panels.size() + second->panels.size());
  return 1 + static_cast<double>(first->atoms.size() + second->atoms.size()) +
         (first->panels.empty() || second->panels.empty() ? 0 : kWorkOfPanel * panels);
}

Profile tabulate_sum(std::vector<ConvolutionTerm> terms, double horizon, const Limits& limits,
                     const std::function<void(double)>& charge) {
  std::erase_if(terms, [](const ConvolutionTerm& term) {
    return term.first->empty() || term.second->empty() || term.scale == 0;
  });
  if (terms.empty()) return {};
  Profile outline;
  double work = 0;
  for (const ConvolutionTerm& term : terms) {
    add_outline(outline, term);
    work += term.work();
  }
  const auto sampler = [&](double base, std::span<const double> offsets) {
    charge(work * static_cast<double>(offsets.size()));
    std::vector<double> values(offsets.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      for (const ConvolutionTerm& term : terms) values[i] += term.at(base, offsets[i]);
    }
    return values;
  };
  return densities::tabulate(sampler, std::move(outline), horizon, limits);
}

}  // namespace relc::non_markov
