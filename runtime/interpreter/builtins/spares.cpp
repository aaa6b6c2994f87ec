// How well a store of spares serves its parts.

#include <fmt/core.h>

#include <set>

#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

// By the variables that it serves. An array or a subsystem stands for its components.
std::vector<int> store_named(const MeasureCall& measure) {
  const std::string& name = measure.call().text("name");
  std::set<std::vector<int>> stores;
  std::vector<std::string> served;
  for (const model::Event& event : measure.model().events) {
    if (!event.need || event.need->is_met) continue;
    for (const int part : event.need->parts) {
      const std::string& own = served.emplace_back(measure.model().variables[part].name);
      if (own == name || own.starts_with(name + "[") || own.starts_with(name + "."))
        stores.insert(event.need->parts);
    }
  }
  if (stores.size() > 1) {
    measure.call().fail("name", fmt::format("several stores of spares serve `{}`", name),
                        "name one of " + quoted_list(served));
  }
  if (stores.empty()) {
    measure.call().fail(
        "name", fmt::format("`{}` has no spares for \"{}\"", measure.model().name, name),
        served.empty() ? "give it a line such as `spares 2 for pump lead fixed(6 wk)`"
                       : "it has them for " + quoted_list(served));
  }
  return *stores.begin();
}

Value fill_rate(const NativeCall& call) {
  const SimulatedCall measure(call);
  const std::vector<int> store = store_named(measure);
  return measure.by_time(measures::Horizon::Kind::At, [&](measures::Horizon horizon) {
    if (!horizon.times.empty()) horizon.kind = measures::Horizon::Kind::UpTo;
    const auto count = [&](bool only_met) {
      const auto amounts = mapped<model::TermId>(measure.model().events, [&](const auto& event) {
        const bool counts =
            event.need && event.need->parts == store && (event.need->is_met || !only_met);
        return counts ? model::TermPool::kOne : model::TermPool::kZero;
      });
      if (std::ranges::count(amounts, model::TermPool::kOne) == 0)
        return List(horizon.size(), Value::exact(0));
      return measure.means(measure.plan(measures::Measure::Mean, model::TermPool::kZero, horizon,
                                        amounts, measure.question().tolerance / 2));
    };
    const List needs = count(false);
    List shares = count(true);
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (needs[i].number().value == 0) {
        throw Error("no spare is needed then, so there is no fill rate",
                    "ask about a span of time `t` in which a part can fail");
      }
      shares[i] = shares[i].number() / needs[i].number();
    }
    return as_probabilities(std::move(shares));
  });
}

}  // namespace

void bind_spares(eval::NativeTable& table) {
  table["fill_rate"] = {fill_rate};
}

}  // namespace relc::builtins
