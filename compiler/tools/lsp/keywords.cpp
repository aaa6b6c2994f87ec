#include <array>

#include "compiler/tools/lsp/description.h"

namespace relc::lsp {
namespace {

struct Keyword {
  const char* word;
  const char* form;
  const char* meaning;
};

constexpr auto kKeywords = std::to_array<Keyword>({
    {"let", "let x = e\nlet f(a, b = 1) = e", "A value, computed when first needed; a function."},
    {"param", "param x = e", "A value that `--set x=…` replaces."},
    {"import", "import \"parts.rel\"", "That file's declarations, without its output."},
    {"as", "import \"tree.xml\" as Tree", "An Open-PSA file as a system."},
    {"unit", "unit yr", "The file's time unit; the default is `h`."},
    {"order", "order Breaker { [open, closed] < ok }", "Named states, from worse to better."},
    {"component", "component Pump(λ) { … }", "A model with one variable, `state`."},
    {"system", "system Station(n) { … }", "A model made of parts."},
    {"show", "show \"Label\" = e", "Prints a result. The label may be left out."},
    {"answer", "answer name = e within 1e-3", "A result that a student must find."},
    {"expect", "expect e", "Checks that `e` is true, or a verdict that holds."},
    {"within", "expect a == b within 1e-6", "The tolerance of a check or an answer."},
    {"relative", "expect a == b within 1e-9 relative", "Makes a tolerance relative."},
    {"table", "table name for x in xs { column = e }", "A row for each `x`."},
    {"plot", "plot name for x in xs { curve = e }", "Curves over `x`."},
    {"for", "for i in xs { … }\n[f(i) for i in xs]", "Repeats statements, or builds a list."},
    {"in", "x in xs", "Whether `x` is in the list; in a loop, what it runs over."},
    {"if", "if c then a else b\nif c { … } else { … }", "Chooses a value, or statements."},
    {"then", "if c then a else b", "The value where `c` holds."},
    {"else", "if c then a else b", "The value where `c` does not hold."},
    {"and", "a and b", "True if both are."},
    {"or", "a or b", "True if either is."},
    {"not", "not a", "True if `a` is false."},
    {"true", "true", "A truth, which counts as 1."},
    {"false", "false", "A truth, which counts as 0."},
    {"none", "none", "No value."},
    {"inf", "inf", "Infinity."},
    {"per", "2 per yr", "A rate."},
    {"require", "require c, message", "Refuses the model's arguments unless `c` holds."},
    {"states", "states down < worn < new\nstates 0..M", "A component's states; higher is better."},
    {"worsening", "states 0..N worsening", "Integer states of which higher is worse."},
    {"continuous", "states continuous 0..1", "A level in an interval, with a law as `initial`."},
    {"initial", "initial e", "A state or a distribution; by default the one best state."},
    {"levels", "levels crash < rough < normal", "Names for the levels 0, 1, 2."},
    {"crews", "crews 2 for p, q by arrival", "How many of these parts are repaired at once."},
    {"by", "by arrival\nby priority\nby sharing", "Who gets a crew."},
    {"spares", "spares 2 for p, q lead law", "A store from which each repair takes one spare."},
    {"lead", "lead fixed(6 wk)", "The law of the time from an order to its delivery."},
    {"event", "event name { rate r; set a = e }", "A joint transition of several parts."},
    {"action", "action name { to e; cost c }", "What a policy may do instead of waiting."},
    {"structure", "structure e", "The model's level. It works while that is above 0."},
    {"works", "works when c", "The same as `structure c`."},
    {"fails", "fails when c", "The same as `structure not c`."},
    {"recovers", "recovers when c", "Once failed, the model stays down until `c` holds."},
    {"utility", "utility e", "A list or map by level, or an expression. By default the level."},
    {"cost", "cost c", "Of a model, per unit of time; otherwise, paid at each jump or attempt."},
    {"wait", "wait when c", "The action that lets the model run, and where it is allowed."},
    {"when", "when c", "Only in the states where `c` holds."},
    {"rate", "rate r", "An exponential time with mean 1 / r."},
    {"after", "after law", "A time with any law."},
    {"speed", "after law speed e", "How fast the clock runs; 0 pauses it."},
    {"prob", "prob p", "In discrete time, the chance in one period."},
    {"instant", "instant", "It takes no time."},
    {"every", "every 720 h", "By the calendar, at this interval."},
    {"first", "every 720 h first 360 h", "The first time; by default one interval."},
    {"at", "at 100 h", "Once, by the calendar."},
    {"set", "set a = e, b = e", "New states. All right sides read the state before."},
    {"to", "to e", "In a component, `set state = e`."},
    {"renew", "renew a, b", "Restarts these parts' clocks."},
    {"keeping", "down -> up after law keeping q\nrenew a keeping q",
     "Clocks start at q times the age that they had; 1 is minimal repair."},
    {"of", "keeping q of last", "Scales only the age gained since the clock last started."},
    {"success", "success p", "The chance that an attempt succeeds; by default 1."},
    {"cost_rate", "cost_rate c", "Paid per unit of time while the action runs."},
    {"continues", "continues cost, wear", "What goes on while the action runs."},
    {"state", "state", "The component's own variable. Before `->`, every state."},
    {"level", "level", "The value of the model's structure."},
});

}  // namespace

std::vector<Description> describe_keywords() {
  std::vector<Description> descriptions;
  descriptions.reserve(kKeywords.size());
  for (const auto& [word, form, meaning] : kKeywords)
    descriptions.push_back({word, Sort::Keyword, form, meaning});
  return descriptions;
}

}  // namespace relc::lsp
