#include "runtime/interpreter/explain/structure_working.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "runtime/interpreter/builtins/legends.h"
#include "runtime/output/model_views/table.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

using Elements = std::vector<const Element*>;

constexpr std::size_t kMostRowsOfStructure = 1 << 16;
constexpr int kMostLinesOfStructure = 40;
// Of a vote among parts that differ, whose every outcome is a term.
constexpr std::size_t kMostUnequalVoters = 4;

std::string roman(int number) {
  constexpr std::array kOnes{"", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"};
  return std::string(number / 10, 'X') + kOnes.at(number % 10);
}

std::string listed(const Elements& members) {
  auto names = mapped<std::string>(members, std::mem_fn(&Element::name));
  const std::string last = names.back();
  names.pop_back();
  return join(names, ", ") + " and " + last;
}

bool are_alike(const Elements& members) {
  return std::ranges::all_of(
      members, [&](const Element* one) { return one->chances == members[0]->chances; });
}

Notation complement(const Notation& x) {
  return written::difference(written::whole(1), x);
}

// The chance that at least `needed` occur, of independent events with these chances.
Notation at_least(std::size_t needed, const Notations& chances, bool are_equal) {
  const long count = std::ssize(chances);
  const bool uses_powers = are_equal && count > 2;
  const Notation& x = chances[0];
  if (needed == chances.size())
    return uses_powers ? written::power(x, count) : Notation{Notation::Kind::Product, "", chances};
  if (needed == 1) {
    return complement(uses_powers ? written::power(complement(x), count)
                                  : written::product(mapped<Notation>(chances, complement)));
  }
  Notations terms;
  for (long k = count, ways = 1; k >= static_cast<long>(needed);
       ways = ways * k / (count - k + 1), --k) {
    if (are_equal) {
      terms.push_back(written::product(
          {written::whole(ways), written::power(x, k), written::power(complement(x), count - k)}));
    }
    for (unsigned set = 0; !are_equal && set < 1U << count; ++set) {
      if (std::popcount(set) != k) continue;
      Notations factors;
      for (long i = 0; i < count; ++i)
        factors.push_back((set >> i & 1) != 0 ? chances[i] : complement(chances[i]));
      terms.push_back(written::product(factors));
    }
  }
  return written::sum(terms);
}

Quantity chance_of_at_least(std::size_t needed, const std::vector<Quantity>& chances) {
  std::vector<Quantity> reaching(needed + 1);
  reaching[0] = 1;
  for (const Quantity& x : chances) {
    for (std::size_t k = needed; k > 0; --k)
      reaching[k] = x * reaching[k - 1] + (1 - x) * reaching[k];
  }
  return reaching[needed];
}

}  // namespace

StructureWorking::StructureWorking(Board& board, StructureQuestion question,
                                   const std::string& title)
    : board_(board),
      question_(std::move(question)),
      part_names_(builtins::short_part_names(question_.analysis.model())) {
  question_.has_numbers &= board.has_numbers();
  read_table();
  std::vector<std::vector<Quantity>> derived;
  for (Element& one : elements_) {
    for (std::size_t i = 0; i < one.states.size(); ++i)
      one.chances.push_back(question_.chance(one, truth_of(one, i)));
    if (one.chances.size() != 2) continue;
    // The smaller has the digits.
    const std::size_t smaller = one.chances[0].value < one.chances[1].value ? 0 : 1;
    one.chances[1 - smaller] = 1 - one.chances[smaller];
    if (!question_.derive || std::ranges::count(derived, one.chances) > 0) continue;
    question_.derive(one, truth_of(one, question_.is_of_failure ? 0 : 1), symbol(one));
    derived.push_back(one.chances);
  }
  board_.begin(title);
  write_parts();
}

void StructureWorking::read_table() {
  const model::FlatModel& model = question_.analysis.model();
  const statespace::Groups& groups = question_.analysis.groups();
  const std::vector<int> read = model::variables_of(*model.terms, {&question_.works, 1});
  std::vector<int> in_order;
  std::vector<Element> parts;
  for (const int group : groups.holding(read)) {
    std::vector<int> own;
    std::ranges::copy_if(read, std::back_inserter(own),
                         [&](int one) { return groups.group_of(one) == group; });
    // The last variable of a table changes fastest.
    in_order.insert(in_order.begin(), own.begin(), own.end());
    parts.push_back(group_element(std::move(own)));
    table_.inputs.push_back({0, parts.back().states.size()});
  }
  const auto all = model_views::tabulate(model, question_.works, in_order, kMostRowsOfStructure);
  if (!all || parts.empty()) throw Inexact();
  table_.holds =
      mapped<char>(all->values, [](double x) { return std::isnan(x) ? throw Inexact() : x != 0; });
  for (Element& part : parts) {
    auto cases = table_.equal_cases(0);
    const model::Order& order = *model.variables[part.variables[0]].order;
    const bool is_binary_part =
        part.states.size() == 2 && order.best() &&
        model.variables[part.variables[0]].role == model::Variable::Role::Component;
    if (is_binary_part && cases.size() == 2 && part.states[cases[0][0]][0][0] == order.best())
      std::swap(cases[0], cases[1]);
    table_ = table_.merged(0, cases, elements_.size());
    if (cases.size() == 1) continue;
    part.is_by_state = part.variables.size() == 1 && !is_binary_part;
    if (cases.size() > 2 && !part.is_by_state) throw Inexact();
    part.states =
        mapped<std::vector<model::State>>(cases, [&](const std::vector<std::size_t>& equal) {
          return mapped<model::State>(equal, [&](std::size_t one) { return part.states[one][0]; });
        });
    elements_.push_back(std::move(part));
  }
}

// With a case for each state of the variables.
Element StructureWorking::group_element(std::vector<int> variables) const {
  const model::FlatModel& model = question_.analysis.model();
  const auto table = model_views::tabulate(model, model::TermPool::kZero, variables, 256);
  if (!table || variables.back() >= std::ssize(part_names_)) throw Inexact();
  const std::string& first = part_names_[variables[0]];
  std::string name =
      variables.size() > 1 || first.find('.') != std::string::npos ? unit_with(variables) : "";
  const auto is_in_array = [stem = first.substr(0, first.find('[')) +
                                   '['](const std::string& part) { return part.starts_with(stem); };
  if (name.empty() && variables.size() > 1 &&
      std::ranges::count_if(part_names_, is_in_array) == std::ssize(variables) &&
      std::ranges::all_of(variables, [&](int one) { return is_in_array(part_names_[one]); }))
    name = first.substr(0, first.find('['));
  if (part_names_.size() == 1 && first == "state") name = model.name;
  if (name.empty())
    name = join(mapped<std::string>(variables, [&](int one) { return part_names_[one]; }), ",");
  return {name, std::move(variables),
          mapped<std::vector<model::State>>(table->states, [](const model::State& state) {
            return std::vector<model::State>{state};
          })};
}

// The name of the subsystem whose level reads just these.
std::string StructureWorking::unit_with(const std::vector<int>& variables) const {
  const model::FlatModel& model = question_.analysis.model();
  for (const model::Unit& unit : model.units) {
    if (!unit.name.empty() && unit.level &&
        model::variables_of(*model.terms, {&*unit.level, 1}) == variables)
      return unit.name;
  }
  return {};
}

model::TermId StructureWorking::truth_of(const Element& one, std::size_t its_case) const {
  model::TermPool& pool = question_.analysis.terms();
  return pool.make(
      model::Op::Or, mapped<model::TermId>(one.states[its_case], [&](const model::State& state) {
        std::vector<model::TermId> demands;
        for (std::size_t i = 0; i < state.size(); ++i) {
          demands.push_back(pool.make(model::Op::Equal,
                                      {question_.analysis.model().variables[one.variables[i]].term,
                                       pool.constant(state[i])}));
        }
        return pool.make(model::Op::And, demands);
      }));
}

// Those that are equal share a line.
void StructureWorking::write_parts() {
  std::vector<Conclusion> lines;
  for (const Element& one : elements_) {
    for (std::size_t i = 0; i < one.chances.size(); ++i) {
      if (one.chances.size() == 2 && (i == 0) != question_.is_of_failure) continue;
      const auto same = std::ranges::find(lines, one.chances[i], &Conclusion::found);
      if (same != lines.end() && !one.is_by_state)
        same->line.equals(symbol_of_case(one, i));
      else
        lines.push_back({Line(symbol_of_case(one, i)), one.chances[i]});
    }
  }
  for (Conclusion& each : lines) {
    if (!question_.has_numbers && !each.found.form) throw Inexact();
    each.line.equals(board_.formula(each.found));
    write(std::move(each));
  }
}

std::string StructureWorking::describe(const Element& one, std::size_t its_case) const {
  if (!one.is_by_state) return one.name + (its_case == 1 ? " works" : " failed");
  const model::Variable& variable = question_.analysis.model().variables[one.variables[0]];
  const model::Order& order = *variable.order;
  auto states = mapped<model::StatePosition>(one.states[its_case],
                                             [](const model::State& state) { return state[0]; });
  std::ranges::sort(states);
  for (const model::StatePosition edge : states) {
    for (const bool is_above : {true, false}) {
      auto beyond = first_numbers<model::StatePosition>(order.size());
      std::erase_if(beyond, [&](auto other) {
        return !(is_above ? order.at_most(edge, other) : order.at_most(other, edge));
      });
      if (beyond == states && states.size() > 1)
        return fmt::format("{} {} {}", variable.name, is_above != order.is_worsening() ? "≥" : "≤",
                           order.state_name(edge));
    }
  }
  return variable.name + " = " +
         join(mapped<std::string>(states, [&](auto state) { return order.state_name(state); }),
              " or ");
}

Notation StructureWorking::symbol(const Element& one) const {
  return symbol_of_case(one, question_.is_of_failure ? 0 : 1);
}

Notation StructureWorking::symbol_of_case(const Element& one, std::size_t its_case) const {
  if (one.is_by_state)
    return written::applied(written::name("P"), written::words(describe(one, its_case)));
  const Notation own = written::indexed(question_.letter, one.name);
  return (its_case == 0) == question_.is_of_failure ? own : complement(own);
}

const Quantity& StructureWorking::own_side(const Element& one) const {
  return one.chances[question_.is_of_failure ? 0 : 1];
}

TruthTable StructureWorking::without_equal_cases(TruthTable table) {
  for (std::size_t left = table.inputs.size(); left > 0; --left) {
    std::size_t id = table.inputs[0].id;
    auto cases = table.equal_cases(0);
    if (cases.size() == table.inputs[0].cases) {
      std::ranges::sort(cases);
    } else if (cases.size() > 1) {
      const Element& old = elements_[id];
      Element coarser{old.name, old.variables, {}, {}, true};
      for (const std::vector<std::size_t>& equal : cases) {
        auto& states = coarser.states.emplace_back();
        Quantity& chance = coarser.chances.emplace_back();
        for (const std::size_t one : equal) {
          states.insert(states.end(), old.states[one].begin(), old.states[one].end());
          chance = chance + old.chances[one];
        }
      }
      id = elements_.size();
      elements_.push_back(std::move(coarser));
    }
    table = table.merged(0, cases, id);
  }
  return table;
}

Elements StructureWorking::members_of(const TruthTable& table,
                                      const TruthTable::Block& block) const {
  auto members = mapped<const Element*>(
      block.members, [&](std::size_t input) { return &elements_[table.inputs[input].id]; });
  std::ranges::sort(members, {}, [](const Element* one) { return one->variables[0]; });
  return members;
}

std::optional<TruthTable::Block> StructureWorking::next_block(const TruthTable& table) const {
  for (const TruthTable::Block& block : table.blocks()) {
    const std::size_t count = block.members.size();
    if (block.needed == 1 || block.needed == count || count <= kMostUnequalVoters ||
        are_alike(members_of(table, block)))
      return block;
  }
  return std::nullopt;
}

// Fewer than k of n work just when at least n - k + 1 have failed.
Conclusion StructureWorking::of_block(const Elements& members, std::size_t needed,
                                      const std::string& block_name, const Notation& name) const {
  const std::size_t count = members.size();
  const std::string shape = needed == count ? listed(members) + " in series"
                            : needed == 1
                                ? listed(members) + " in parallel"
                                : fmt::format("{} as {} out of {}", listed(members), needed, count);
  if (question_.is_of_failure) needed = count - needed + 1;
  const auto chances =
      mapped<Quantity>(members, [&](const Element* one) { return own_side(*one); });
  const auto symbols = mapped<Notation>(members, [&](const Element* one) { return symbol(*one); });
  Line line(block_name.empty() ? "With " + shape + ":"
                               : fmt::format("Block {}, {}:", block_name, shape));
  line.write(name).equals(at_least(needed, symbols, are_alike(members)));
  if (question_.has_numbers) {
    line.in_figures(at_least(
        needed, mapped<Notation>(chances, [&](const Quantity& x) { return board_.number(x); }),
        are_alike(members)));
  }
  return {line, chance_of_at_least(needed, chances)};
}

void StructureWorking::write(Conclusion step) {
  if (++line_count_ > kMostLinesOfStructure) throw Inexact();
  const bool is_constant = step.found.form && step.found.form->is_fraction();
  board_.add(step.line.equals(question_.has_numbers || is_constant ? board_.number(step.found)
                                                                   : board_.formula(step.found)));
}

Conclusion StructureWorking::reduce(const Notation& name, const std::string& title) {
  board_.begin(title);
  Conclusion whole = of_table(table_, name, "");
  // With a symbol for each part, it would only repeat the reduction.
  whole.is_worth_a_formula =
      question_.analysis.model().time != model::Time::Static ||
      (whole.found.form && algebra::symbols_in(*whole.found.form).size() == 1);
  return whole;
}

Conclusion StructureWorking::of_table(TruthTable table, const Notation& name,
                                      const std::string& condition) {
  table = without_equal_cases(std::move(table));
  while (const std::optional<TruthTable::Block> block = next_block(table)) {
    const Elements members = members_of(table, *block);
    if (members.size() == table.inputs.size() && table.holds.back() != 0)
      return of_block(members, block->needed, "", name);
    Element whole;
    for (const Element* one : members)
      whole.variables.insert(whole.variables.end(), one->variables.begin(), one->variables.end());
    std::ranges::sort(whole.variables);
    whole.name = condition.empty() && !members[0]->is_by_state ? unit_with(whole.variables) : "";
    if (whole.name.empty()) whole.name = roman(++block_count_);
    const Conclusion step = of_block(members, block->needed, whole.name, symbol(whole));
    whole.chances = {1 - step.found, step.found};
    if (question_.is_of_failure) std::swap(whole.chances[0], whole.chances[1]);
    write(step);
    table = table.reduced(*block, elements_.size());
    elements_.push_back(std::move(whole));
  }
  const auto counts = [&](std::size_t row) {
    return (table.holds[row] == 0) == question_.is_of_failure;
  };
  if (table.inputs.empty()) return {Line(name), counts(0) ? 1.0 : 0.0};
  if (table.inputs.size() > 1) return by_pivoting(table, name, condition);
  const Element& last = elements_[table.inputs[0].id];
  const std::size_t its_case = counts(0) ? 0 : 1;
  return {Line(name).equals(symbol_of_case(last, its_case)), last.chances[its_case]};
}

// On the element that leaves least to be split again.
Conclusion StructureWorking::by_pivoting(const TruthTable& table, const Notation& name,
                                         const std::string& condition) {
  const auto left_by =
      mapped<std::size_t>(first_numbers<std::size_t>(table.inputs.size()), [&](std::size_t input) {
        board_.limits().check_time();
        std::size_t left = 0;
        for (std::size_t one = 0; one < table.inputs[input].cases; ++one) {
          const TruthTable rest = table.given(input, one);
          left += 4 * rest.core_size() + rest.inputs.size() - rest.blocks().size();
        }
        return left;
      });
  const std::size_t input = std::ranges::min_element(left_by) - left_by.begin();
  const Element& pivot = elements_[table.inputs[input].id];
  board_.add(Line(fmt::format("No block is left to reduce, so pivot on {}.", pivot.name)));
  Notations symbols;
  Notations numbers;
  Quantity found;
  for (std::size_t one = pivot.chances.size(); one-- > 0;) {
    const std::string given = condition + (condition.empty() ? "" : ", ") + describe(pivot, one);
    const Notation own = written::applied(written::name(question_.letter), written::words(given));
    const TruthTable rest = table.given(input, one);
    if (rest.inputs.size() > 1) board_.add(Line("The case “" + given + "”:"));
    const Conclusion branch = of_table(rest, own, given);
    write(branch);
    symbols.push_back(written::product({symbol_of_case(pivot, one), own}));
    numbers.push_back({Notation::Kind::Product,
                       "",
                       {board_.number(pivot.chances[one]), board_.number(branch.found)}});
    found = found + pivot.chances[one] * branch.found;
  }
  Line line("The cases together:");
  line.write(name).equals(written::sum(symbols));
  if (question_.has_numbers) line.in_figures(written::sum(numbers));
  return {line, found};
}

}  // namespace relc::explain
