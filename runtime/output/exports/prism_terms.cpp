#include "runtime/output/exports/prism_terms.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/support/base/numbers.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

namespace relc::exports {
namespace {

using model::Op;
using model::TermId;
using Text = PrismTerms::Text;
using Type = PrismTerms::Type;
using Binding = PrismTerms::Binding;

constexpr std::string_view kPrismWords =
    "A array bool clock const ctmc ctmdp C double dtmc E endinit endinvariant endmodule "
    "endobservables endplayer endrewards endsystem false formula filter func F global G init "
    "invariant I int label lts max maxmax maxmin mdp min minmax minmin module X nondeterministic "
    "observable observables of player Pmax Pmaxmax Pmaxmin Pmin Pminmax Pminmin P pomdp popta "
    "probabilistic prob pta rate rewards Rmax Rmaxmax Rmaxmin Rmin Rminmax Rminmin R S smg "
    "stochastic system true U W floor ceil round pow mod log multi step start_chance";
constexpr std::size_t kLongestInline = 110;
// PRISM's whole numbers have 32 bits, and overflow in silence.
constexpr double kLargestWhole = 1e9;

std::string within(const Text& text, Binding binding) {
  return text.binding < binding ? "(" + text.text + ")" : text.text;
}

bool joins_truths(const model::TermPool& pool, const model::Term& term) {
  return std::ranges::all_of(term.operands, [&](TermId one) { return pool[one].range.is_truth(); });
}

Text constant_text(double value) {
  if (std::isinf(value)) return {value > 0 ? "(1/0)" : "(-1/0)"};
  const bool is_small_whole = is_whole(value) && std::abs(value) <= kLargestWhole;
  std::string digits = fmt::format("{}", value);
  if (!is_small_whole && digits.find_first_of(".e") == std::string::npos) digits += ".0";
  return {digits, is_small_whole ? Type::Whole : Type::Real,
          value < 0 ? Binding::Sum : Binding::Atom};
}

}  // namespace

PrismTerms::PrismTerms(const model::FlatModel& model, const std::vector<int>& variables)
    : model_(model), pool_(*model.terms), identifiers_(kPrismWords) {
  for (const int variable : variables) names_[variable] = fresh(model.variables[variable].name);
  for (const int variable : variables) {
    const std::vector<std::string>& states = model.variables[variable].order->names();
    for (model::StatePosition position = 0; position < std::ssize(states); ++position) {
      std::string& constant = constants_[{states[position], position}];
      if (constant.empty()) constant = fresh(states[position]);
    }
  }
  for (const model::Unit& unit : model.units) {
    if (unit.level) unit_names_.emplace(*unit.level, unit.name + " level");
  }
}

double PrismTerms::offset(int variable) const {
  const model::Order& order = *model_.variables[variable].order;
  const bool counts_by_ones = !order.is_named() && order.high() - order.low() == order.size() - 1;
  return counts_by_ones && is_whole(order.low()) && std::abs(order.low()) <= kLargestWhole
             ? order.low()
             : 0;
}

std::string PrismTerms::state(int variable, model::StatePosition position) const {
  const model::Order& order = *model_.variables[variable].order;
  return order.is_named() && position >= 0 && position < order.size()
             ? constants_.at({order.names()[position], position})
             : fmt::format("{}", position + offset(variable));
}

std::string PrismTerms::range(int variable) const {
  const model::StatePosition last = model_.variables[variable].order->size() - 1;
  // PRISM wants two values at least.
  return fmt::format("[{}..{}]", state(variable, 0), state(variable, std::max(1, last)));
}

std::string PrismTerms::update(int variable, TermId position) {
  if (pool_.is_constant(position)) {
    return fmt::format("({}'={})", name(variable),
                       state(variable, static_cast<model::StatePosition>(pool_[position].value)));
  }
  const Text value = sum({position}, offset(variable));
  return value.type == Type::Whole
             ? fmt::format("({}'={})", name(variable), value.text)
             : fmt::format("({}'=floor({} + 0.5))", name(variable), within(value, Binding::Sum));
}

std::string PrismTerms::truth(TermId term) {
  return within(as_truth(term), Binding::And);
}

std::string PrismTerms::number(TermId term) {
  return within(as_number(term), Binding::Product);
}

// The symbolic engines also check a reward where a variable's bits are no state, and read 0 there.
std::string PrismTerms::reward(TermId amount, const std::string& label) {
  std::vector<std::string> conditions;
  for (const int variable : model::variables_of(pool_, {&amount, 1})) {
    if (offset(variable) > 0 || offset(variable) + model_.variables[variable].order->size() <= 0)
      conditions.push_back(name(variable) + (offset(variable) > 0 ? ">0" : "<0"));
  }
  return fmt::format("  {}{} : {};\n", label.empty() ? "" : "[" + label + "] ",
                     conditions.empty() ? "true" : join(conditions, " & "), number(amount));
}

std::string PrismTerms::definitions() const {
  std::string text;
  for (const auto& [state, constant] : constants_)
    text += fmt::format("const int {} = {};\n", constant, state.second);
  if (!text.empty()) text += '\n';
  return formulas_.empty() ? text : text + formulas_ + '\n';
}

Text PrismTerms::text_of(TermId id) {
  if (const auto known = known_.find(id); known != known_.end()) return known->second;
  check_stack();
  Text text = compose(id);
  const auto unit = unit_names_.find(id);
  const bool is_level = unit != unit_names_.end() && text.text.size() > kLongestInline / 5;
  if (is_level || text.text.size() > kLongestInline) {
    const std::string formula = fresh(is_level ? unit->second : "term");
    formulas_ += fmt::format("formula {} = {};\n", formula, text.text);
    text = {formula, text.type};
  }
  return known_[id] = text;
}

Text PrismTerms::as_truth(TermId id) {
  if (pool_.is_constant(id)) return {pool_[id].value != 0 ? "true" : "false", Type::Truth};
  if (pool_[id].op == Op::Variable && pool_[id].range.is_truth())
    return is_in(pool_[id].detail, 1, false);
  Text text = text_of(id);
  if (text.type == Type::Truth) return text;
  return {within(text, Binding::Sum) + "!=0", Type::Truth, Binding::Comparison};
}

Text PrismTerms::as_number(TermId id) {
  Text text = text_of(id);
  if (text.type != Type::Truth) return text;
  return {fmt::format("({} ? 1 : 0)", text.text), Type::Whole};
}

Text PrismTerms::compose(TermId id) {
  const model::Term term = pool_[id];
  if (const auto inner = checked_value(pool_, term)) return text_of(*inner);
  const auto first = [&](Binding binding) { return within(as_number(term.operands[0]), binding); };
  switch (term.op) {
    case Op::Constant:
      return constant_text(term.value);
    case Op::Fault:
      return constant_text(0);
    case Op::Variable:
    case Op::Sum:
      return sum(term.op == Op::Sum ? term.operands : std::vector{id}, 0);
    case Op::Product:
      return joined(term, "*", Binding::Product);
    case Op::And:
      return joined(term, " & ", Binding::And);
    case Op::Or:
      return joined(term, " | ", Binding::Or);
    case Op::Min:
      return joins_truths(pool_, term) ? joined(term, " & ", Binding::And)
                                       : called("min", term.operands);
    case Op::Max:
      return joins_truths(pool_, term) ? joined(term, " | ", Binding::Or)
                                       : called("max", term.operands);
    case Op::Divide:
      return {fmt::format("{}/{}", first(Binding::Product),
                          within(as_number(term.operands[1]), Binding::Atom)),
              Type::Real, Binding::Product};
    case Op::Power:
      return {fmt::format("pow(1.0*{}, {})", first(Binding::Product),
                          as_number(term.operands[1]).text)};
    case Op::Log:
      return {fmt::format("log({}, {})", first(Binding::Choice), std::exp(1.0))};
    case Op::Floor:
      return {fmt::format("floor({})", first(Binding::Choice)), Type::Whole};
    case Op::Ceil:
      return {fmt::format("ceil({})", first(Binding::Choice)), Type::Whole};
    case Op::RoundLevel:
      return text_of(term.operands[0]);
    case Op::Not:
      return negation(term.operands[0]);
    case Op::Less:
    case Op::LessEqual:
      return comparison(term);
    case Op::Equal:
      return equality(term.operands[0], term.operands[1], false);
    case Op::Select:
      return selection(term);
    default:
      return text_of(rewritten(id));
  }
}

Text PrismTerms::joined(const model::Term& term, std::string_view sign, Binding binding) {
  const bool is_logical = binding != Binding::Product;
  const bool is_large = std::max(-term.range.low, term.range.high) > kLargestWhole;
  Type type = is_logical ? Type::Truth : is_large ? Type::Real : Type::Whole;
  std::vector<std::string> pieces;
  if (type == Type::Real) pieces.emplace_back("1.0");
  for (const TermId operand : term.operands) {
    const Text text = is_logical ? as_truth(operand) : as_number(operand);
    type = std::max(type, text.type);
    pieces.insert(pool_.is_constant(operand) ? pieces.begin() : pieces.end(),
                  within(text, binding));
  }
  return {join(pieces, sign), type, binding};
}

Text PrismTerms::called(std::string_view function, const std::vector<TermId>& arguments) {
  Type type = Type::Whole;
  std::vector<std::string> pieces;
  for (const TermId argument : arguments) {
    const Text text = as_number(argument);
    type = std::max(type, text.type);
    pieces.push_back(text.text);
  }
  return {fmt::format("{}({})", function, join(pieces, ", ")), type};
}

// A variable's term is its position, which is its value less its offset.
Text PrismTerms::sum(const std::vector<TermId>& operands, double constant) {
  std::vector<Text> pieces;
  std::vector<TermId> waiting(operands.rbegin(), operands.rend());
  double size = 0;
  while (!waiting.empty()) {
    const TermId id = waiting.back();
    const model::Term term = pool_[id];
    waiting.pop_back();
    if (const auto inner = checked_value(pool_, term)) {
      waiting.push_back(*inner);
    } else if (term.op == Op::Sum && term.operands.size() == 2 &&
               (pool_.is_constant(term.operands[0]) || pool_.is_constant(term.operands[1]))) {
      waiting.insert(waiting.end(), term.operands.begin(), term.operands.end());
    } else if (term.op == Op::Constant) {
      constant += term.value;
    } else if (term.op == Op::Variable) {
      constant -= offset(term.detail);
      pieces.push_back({name(term.detail), Type::Whole});
    } else {
      size += std::max(-term.range.low, term.range.high);
      pieces.push_back(as_number(id));
    }
  }
  if (pieces.empty()) return constant_text(constant);
  if (pieces.size() == 1 && constant == 0) return pieces[0];
  Text total = size > kLargestWhole ? Text{"0.0", Type::Real, Binding::Sum}
                                    : Text{"", Type::Whole, Binding::Sum};
  const auto add = [&](const char* sign, const Text& piece) {
    total.text += (total.text.empty() ? "" : sign) + within(piece, Binding::Product);
    total.type = std::max(total.type, piece.type);
  };
  for (const Text& piece : pieces) add(" + ", piece);
  if (constant != 0) add(constant > 0 ? " + " : " - ", constant_text(std::abs(constant)));
  return total;
}

Text PrismTerms::is_in(int variable, double position, bool is_negated) const {
  return {fmt::format("{}{}{}", name(variable), is_negated ? "!=" : "=",
                      state(variable, static_cast<model::StatePosition>(position))),
          Type::Truth, Binding::Comparison};
}

Text PrismTerms::equality(TermId a, TermId b, bool is_negated) {
  if (pool_.is_constant(a)) std::swap(a, b);
  if (!pool_[a].range.whole || !pool_[b].range.whole) {
    const TermId both =
        pool_.make(Op::And, {pool_.make(Op::LessEqual, {a, b}), pool_.make(Op::LessEqual, {b, a})});
    return as_truth(is_negated ? pool_.make(Op::Not, {both}) : both);
  }
  if (pool_[a].op == Op::Variable && pool_.is_constant(b))
    return is_in(pool_[a].detail, pool_[b].value, is_negated);
  return {within(as_number(a), Binding::Sum) + (is_negated ? "!=" : "=") +
              within(as_number(b), Binding::Sum),
          Type::Truth, Binding::Comparison};
}

// relc compares at 12 digits, so a tie must not be lost to rounding.
Text PrismTerms::comparison(const model::Term& term) {
  const bool is_strict = term.op == Op::Less;
  const bool is_flipped = pool_.is_constant(term.operands[0]);
  const TermId subject = term.operands[is_flipped ? 1 : 0];
  const TermId bound = term.operands[is_flipped ? 0 : 1];
  std::string limit = within(as_number(bound), Binding::Sum);
  if (!pool_[subject].range.whole || !pool_[bound].range.whole) {
    const double size = std::abs(pool_[bound].value);
    const char* sign = is_strict == is_flipped ? " + " : " - ";
    if (!pool_.is_constant(bound)) {
      limit += fmt::format("{0}1e-12*max({1}, -({1}))", sign, limit);
    } else if (size > 0 && std::isfinite(size)) {
      limit += fmt::format("{}5e{}", sign, static_cast<int>(std::floor(std::log10(size))) - 12);
    }
  }
  return {fmt::format("{} {}{} {}", within(as_number(subject), Binding::Sum),
                      is_flipped ? ">" : "<", is_strict ? "" : "=", limit),
          Type::Truth, Binding::Comparison};
}

Text PrismTerms::negation(TermId id) {
  const model::Term term = pool_[id];
  if (term.op == Op::Variable) return is_in(term.detail, 0, false);
  if (term.op == Op::Equal && pool_[term.operands[0]].range.whole &&
      pool_[term.operands[1]].range.whole)
    return equality(term.operands[0], term.operands[1], true);
  return {"!" + within(as_truth(id), Binding::Atom), Type::Truth, Binding::And};
}

Text PrismTerms::selection(const model::Term& term) {
  const TermId selector = term.operands[0];
  std::vector<std::size_t> cases;
  for (std::size_t i = term.operands.size() - 1; i > 0; --i) {
    if (pool_[term.operands[i]].op != Op::Fault) cases.push_back(i);
  }
  if (cases.empty()) return constant_text(0);
  const TermId otherwise = term.operands[cases.back()];
  Text result{"", as_number(otherwise).type, Binding::Choice};
  for (const std::size_t i : cases) {
    if (term.operands[i] == otherwise) continue;
    const Text condition =
        pool_[selector].range.is_truth() && i == 2
            ? as_truth(selector)
            : equality(selector, pool_.constant(static_cast<double>(i - 1)), false);
    const Text value = as_number(term.operands[i]);
    result.text +=
        fmt::format("{} ? {} : ", within(condition, Binding::Or), within(value, Binding::Sum));
    result.type = std::max(result.type, value.type);
  }
  result.text += within(as_number(otherwise), Binding::Sum);
  return result;
}

}  // namespace relc::exports
