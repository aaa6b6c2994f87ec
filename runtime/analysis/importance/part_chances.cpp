#include "runtime/analysis/importance/part_chances.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace relc::importance {

using measures::Horizon;

std::vector<measures::ProcessPtr> part_processes(const Study& study, Horizon::Kind kind) {
  std::vector<int> parts(study.part_count());
  std::iota(parts.begin(), parts.end(), 0);
  const std::vector<int> groups = study.analysis().groups().holding(parts);
  return measures::independent_groups(study.analysis(), groups, {}, kind).processes;
}

std::optional<Diagnostic> dependence(const Study& study, TermId term, Horizon::Kind kind) {
  const int part_count = study.part_count();
  const statespace::Groups& groups = study.analysis().groups();
  const auto name = [&](int variable) { return study.model().variables[variable].name; };
  const auto refusal = [](const std::string& reason, std::string hint) {
    return Diagnostic{
        Severity::Error, {}, "this needs independent parts, but " + reason, std::move(hint)};
  };
  const std::vector<int> read = model::variables_of(study.terms(), {&term, 1});
  if (!read.empty() && read.back() >= part_count) {
    return refusal(fmt::format("the level of `{}` depends on its past", study.model().name),
                   "`recovers` does that");
  }
  std::optional<int> cycling;
  for (const int part : read) {
    for (const int other : groups[groups.group_of(part)].variables) {
      if (other == part || other >= part_count) continue;
      return refusal(
          fmt::format("`{}` and `{}` depend on each other", name(part), name(other)),
          "a shared crew, an event or an argument that mentions a part ties parts together");
    }
    if (kind != Horizon::Kind::LongRun ||
        !study.analysis().group_process(groups.group_of(part), {})->is_periodic())
      continue;
    if (cycling) {
      return refusal(
          fmt::format("in the long run `{}` and `{}` cycle in step", name(*cycling), name(part)),
          "give a time `t`");
    }
    cycling = part;
  }
  return std::nullopt;
}

void require_no_memory(const Study& study, TermId term) {
  const std::vector<int> read = model::variables_of(study.terms(), {&term, 1});
  if (read.empty() || read.back() < study.part_count()) return;
  if (auto refusal = dependence(study, term, Horizon::Kind::At)) throw Error(std::move(*refusal));
}

PartChances summed_by_part(const Study& study, const std::vector<measures::ProcessPtr>& processes,
                           const std::vector<measures::Vector>& by_process) {
  PartChances chances(study.part_count());
  for (std::size_t p = 0; p < processes.size(); ++p) {
    const decision_diagrams::Factor& factor = processes[p]->factor();
    for (std::size_t i = 0; i < factor.variables.size(); ++i) {
      const int part = factor.variables[i];
      if (part >= std::ssize(chances)) continue;
      chances[part].resize(study.order(part).size());
      for (std::size_t state = 0; state < factor.size(); ++state) {
        chances[part][factor.row(state)[i]] += by_process[p][state];
      }
    }
  }
  return chances;
}

Solved<std::vector<PartChances>> part_chances(const Study& study, TermId term,
                                              const Horizon& horizon, double tolerance) {
  if (auto refusal = dependence(study, term, horizon.kind)) throw Error(std::move(*refusal));
  const auto processes = part_processes(study, horizon.kind);
  const auto solved = measures::marginals(study.analysis(), processes, horizon, tolerance);
  Solved<std::vector<PartChances>> chances{{}, solved.method};
  for (const auto& moment : solved.value)
    chances.value.push_back(summed_by_part(study, processes, moment));
  return chances;
}

PartChances even_chances(const Study& study) {
  PartChances chances(study.part_count());
  for (int part = 0; part < std::ssize(chances); ++part) {
    chances[part].assign(study.order(part).size(), 1.0 / study.order(part).size());
  }
  return chances;
}

double chance_up_to(const model::Order& order, const std::vector<double>& chances,
                    StatePosition limit) {
  double sum = 0;
  for (StatePosition state = 0; state < order.size(); ++state) {
    if (order.at_most(state, limit)) sum += chances[state];
  }
  return sum;
}

}  // namespace relc::importance
