#include "runtime/interpreter/explain/board.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "runtime/interpreter/eval/annotations.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/output/results/digits.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/sequences.h"

namespace relc::explain {
namespace {

using algebra::Script;
using Written = Notation::Kind;

constexpr std::size_t kMostTermsCarried = 60;
constexpr std::size_t kLongestFormula = 110;
// A longer sum may be broken between its terms.
constexpr std::size_t kLongestPiece = 32;

std::size_t text_length(const Notation& x) {
  return std::ranges::count_if(typeset(x, Script::Text),
                               [](char byte) { return (byte & 0xC0) != 0x80; });
}

std::size_t term_count(const Rational& form) {
  return form.is_fraction() ? 1
                            : form.quotient().numerator.size() + form.quotient().denominator.size();
}

Quantity operated(const Quantity& a, const Quantity& b, const auto& operation) {
  Quantity result{operation(a.value, b.value), std::nullopt};
  if (!a.form || !b.form) return result;
  Rational form = operation(*a.form, *b.form);
  if (term_count(form) <= kMostTermsCarried) result.form = std::move(form);
  return result;
}

bool is_the_number(const Notation& x, std::string_view digits) {
  return x.kind == Written::Whole && x.text == digits;
}

Notation decimal_notation(const Fraction& size, int digits) {
  const double doubt = 1e-11 * std::min(size.get_d(), std::abs(Fraction(1 - size).get_d()));
  return {Written::Whole, results::format_digits({size.get_d(), doubt}, digits)};
}

bool is_short_decimal(const Fraction& size) {
  return size < 1e15 && eval::parse_fraction(fmt::format("{:.9g}", size.get_d())) == size;
}

// Near 1, the digits that count come after the nines.
Notation number_notation(const Fraction& x, bool prefers_fraction) {
  constexpr std::size_t kLongestFraction = 13;
  if (x < 0) return {Written::Negative, "", {number_notation(-x, prefers_fraction)}};
  if (is_short_decimal(x)) return decimal_notation(x, 9);
  if (prefers_fraction && x.get_str().size() <= kLongestFraction) return algebra::notation_of(x);
  const double rest = Fraction(1 - x).get_d();
  const int nines = rest > 0 ? static_cast<int>(std::clamp(-std::log10(rest), 0.0, 10.0)) : 0;
  return decimal_notation(x, results::kDefaultDigits + std::max(0, nines - 1));
}

}  // namespace

Quantity operator+(const Quantity& a, const Quantity& b) {
  return operated(a, b, std::plus());
}

Quantity operator-(const Quantity& a, const Quantity& b) {
  return operated(a, b, std::minus());
}

Quantity operator*(const Quantity& a, const Quantity& b) {
  return a == 0 || b == 0 ? 0 : operated(a, b, std::multiplies());
}

Quantity operator/(const Quantity& a, const Quantity& b) {
  return operated(a, b, std::divides());
}

namespace written {

Notation name(std::string text) {
  return {Written::Name, std::move(text)};
}

Notation words(std::string text) {
  return {Written::Words, std::move(text)};
}

Notation whole(long number) {
  return {Written::Whole, std::to_string(number)};
}

Notation indexed(std::string stem, std::string index) {
  return {Written::Subscript, std::move(index), {name(std::move(stem))}};
}

Notation applied(Notation function, Notation argument) {
  return {Written::Apply, "", {std::move(function), std::move(argument)}};
}

Notation sum(Notations terms) {
  std::erase_if(terms, [](const Notation& term) { return is_the_number(term, "0"); });
  if (terms.empty()) return whole(0);
  return terms.size() == 1 ? terms[0] : Notation{Written::Sum, "", std::move(terms)};
}

Notation difference(Notation a, Notation b) {
  Notation taken{Written::Negative, "", {std::move(b)}};
  if (a.kind != Written::Sum) return {Written::Sum, "", {std::move(a), std::move(taken)}};
  a.parts.push_back(std::move(taken));
  return a;
}

Notation product(const Notations& factors) {
  Notations all;
  for (const Notation& factor : factors) {
    if (factor.kind == Written::Product)
      all.insert(all.end(), factor.parts.begin(), factor.parts.end());
    else if (!is_the_number(factor, "1"))
      all.push_back(factor);
  }
  if (all.empty()) return whole(1);
  return all.size() == 1 ? all[0] : Notation{Written::Product, "", std::move(all)};
}

Notation quotient(Notation above, Notation below) {
  return {Written::Quotient, "", {std::move(above), std::move(below)}};
}

Notation power(Notation base, long exponent) {
  if (exponent < 2) return exponent == 0 ? whole(1) : base;
  return {Written::Power, "", {std::move(base), whole(exponent)}};
}

Notation integral(Notation end, Notation integrand, Notation variable) {
  return {Written::Integral, "", {std::move(end), std::move(integrand), std::move(variable)}};
}

Notation average(const Notation& end, Notation integrand, Notation variable) {
  return product(
      {quotient(whole(1), end), integral(end, std::move(integrand), std::move(variable))});
}

}  // namespace written

eval::Value typeset_value(const Notation& x, std::string_view sign) {
  const std::string gap = sign.empty() ? "" : " ";
  const std::string tex =
      sign.empty() ? "" : fmt::format("{{}} {} ", sign == "≈" ? "\\approx" : sign);
  const std::string mathml = sign.empty() ? ""
                                          : fmt::format(R"(<mo lspace="0" rspace="0.28em">{}</mo>)",
                                                        sign == "-" ? "−" : sign);
  return eval::record({{"text", std::string(sign) + gap + typeset(x, Script::Text)},
                       {"latex", tex + typeset(x, Script::Latex)},
                       {"mathml", mathml + typeset(x, Script::MathMl)}},
                      "typeset");
}

Line& Line::say(std::string text) {
  pieces_.emplace_back(std::move(text));
  last_.clear();
  return *this;
}

Line& Line::in_figures(const Notation& x) {
  has_figures_ = true;
  return equals(x);
}

Line& Line::relate(std::string_view sign, const Notation& x) {
  if (subject_.text.empty() && subject_.parts.empty()) subject_ = x;
  if (const std::string text = typeset(x, Script::Text); std::exchange(last_, text) == text)
    return *this;
  if (x.kind != Written::Sum || text_length(x) <= kLongestPiece) {
    pieces_.push_back(typeset_value(x, sign));
    return *this;
  }
  pieces_.push_back(typeset_value(x.parts[0], sign));
  for (std::size_t i = 1; i < x.parts.size(); ++i) {
    const Notation& term = x.parts[i];
    const bool is_taken = term.kind == Written::Negative;
    // As a product of one, a sum gets its brackets.
    const Notation& size = is_taken ? term.parts[0] : term;
    pieces_.push_back(
        typeset_value(size.kind == Written::Sum ? Notation{Written::Product, "", {size}} : size,
                      is_taken ? "-" : "+"));
  }
  return *this;
}

Line& Line::gives(const eval::Value& number) {
  pieces_.insert(pieces_.end(), {std::string("="), number});
  return *this;
}

eval::Value Line::value() const {
  static const auto line = std::make_shared<const eval::Legend>(eval::Legend{"line"});
  return eval::List{eval::with_legend(pieces_, line)};
}

// The length of a list scales the limits of a formula, here to a thousand terms.
Board::Board(eval::Interpreter& interpreter)
    : interpreter_(interpreter), brief_(interpreter.limits()) {
  brief_.max_list_length = 50'000;
}

void Board::read_params(const std::vector<model::ExactPtr>& numbers) {
  std::unordered_set<const model::ExactNumber*> seen;
  for (std::vector<model::ExactPtr> open = numbers; !open.empty();) {
    const model::ExactPtr next = std::move(open.back());
    open.pop_back();
    if (!next->has_params || !seen.insert(next.get()).second) continue;
    if (next->param.empty()) {
      open.insert(open.end(), next->operands.begin(), next->operands.end());
    } else if (std::isfinite(next->nearest)) {
      point_.emplace(next->param, next->fraction.value_or(Fraction(next->nearest)));
      has_numbers_ &=
          std::ranges::count(interpreter_.program().params,
                             next->param.substr(0, next->param.find('[')), &ir::Param::name) > 0;
    }
  }
}

void Board::read_params(const model::FlatModel& model) {
  read_params(model.terms->exact_constants());
  for (const model::Event& event : model.events) {
    for (const std::vector<model::ExactPtr>& inputs : event.timing.law.inputs) read_params(inputs);
  }
}

Rational Board::time_symbol(std::string name, const eval::Number& time, bool is_given) {
  const Fraction value = eval::evident_fraction(time).value_or(Fraction(time.value));
  while (point_.contains(name) && (point_[name] != value || !is_given) && !times_.contains(name)) {
    if (name == "t")
      name = "u";
    else
      name += '1';
  }
  point_[name] = value;
  times_.insert(name);
  if (is_given) given_times_[name] = time;
  if (is_given) written_.insert(name);
  return algebra::symbol(name, value == 0 ? Fraction(1) : value);
}

Quantity Board::quantity(const Rational& form) const {
  if (form.is_fraction()) return {form, form};
  const auto is_symbol = [](const algebra::AtomPtr& atom) {
    return atom->kind == algebra::Atom::Kind::Symbol;
  };
  if (std::ranges::all_of(algebra::atoms_of(form), is_symbol)) {
    std::map<std::string, Rational> values;
    for (const auto& [symbol, value] : point_) values[symbol] = value.value_or(0);
    const auto exact =
        attempt<Inexact>(limits(), [&] { return algebra::substituted(form, values); });
    if (exact && exact->is_fraction()) return {*exact, form};
  }
  const std::optional<algebra::Approximation> near = algebra::value_at(form, point_);
  if (!near || !std::isfinite(near->value)) throw Inexact();
  return {Fraction(Fraction(near->value) + Fraction(near->residual)), form};
}

Quantity Board::quantity(double value, const std::function<Rational()>& find) const {
  if (!std::isfinite(value)) throw Inexact();
  const auto found = briefly([&] { return quantity(algebra::in_real_form(find())); });
  if (found && std::abs(found->nearest() - value) <= 1e-7 * std::abs(value)) return *found;
  return {value, std::nullopt};
}

// (1 - q)λ, λt₁, and 0.003t for 3t / 1000.
Notation Board::as_on_a_board(Notation x, const std::map<std::string, Notation>& renamed) const {
  if (x.kind == Written::Name && renamed.contains(x.text)) return renamed.at(x.text);
  const auto is_numbered_time = [&](const Notation& part) {
    return part.kind == Written::Name && part.text.size() > 1 && times_.contains(part.text);
  };
  if (is_numbered_time(x)) return written::indexed(x.text.substr(0, 1), x.text.substr(1));
  if (x.kind == Written::Product) {
    std::ranges::stable_sort(x.parts, {}, [&](const Notation& part) {
      const Notation& base = part.kind == Written::Power ? part.parts[0] : part;
      const bool is_share = base.kind == Written::Sum && base.parts.size() == 2 &&
                            is_the_number(base.parts[0], "1") &&
                            base.parts[1].kind == Written::Negative &&
                            base.parts[1].parts[0].kind == Written::Name;
      return base.kind == Written::Whole ? 0 : is_share ? 1 : is_numbered_time(base) ? 3 : 2;
    });
  }
  for (Notation& part : x.parts) part = as_on_a_board(std::move(part), renamed);
  const auto is_integer = [](const Notation& part) {
    return part.kind == Written::Whole &&
           part.text.find_first_not_of("0123456789") == std::string::npos;
  };
  if (x.kind != Written::Quotient || !is_integer(x.parts[1]) || x.parts[0].kind == Written::Sum)
    return x;
  Notations factors =
      x.parts[0].kind == Written::Product ? x.parts[0].parts : Notations{x.parts[0]};
  if (!is_integer(factors[0])) factors.insert(factors.begin(), written::whole(1));
  const Fraction share =
      Fraction(mpz_class(factors[0].text)) / Fraction(mpz_class(x.parts[1].text));
  const bool is_plain_fraction = share.get_den() < 10 || share.get_den() % 5 != 0;
  if (is_plain_fraction && x.parts[1].text.size() < 7) return x;
  factors[0] = number_notation(share, true);
  return factors[0].kind == Written::Quotient ? x : written::product(factors);
}

Notation Board::expression(const Rational& form, const std::map<std::string, Notation>& renamed) {
  if (form.is_fraction()) return number_notation(form.fraction(), true);
  written_.merge(algebra::symbols_in(form));
  return as_on_a_board(algebra::notation_of(form), renamed);
}

std::optional<Notation> Board::formula(const Quantity& x) {
  if (!x.form || x.form->is_fraction()) return std::nullopt;
  // Arranging a long one would take longer than all the rest.
  const bool has_roots = std::ranges::count(algebra::atoms_of(*x.form), algebra::Atom::Kind::Sqrt,
                                            &algebra::Atom::kind) > 0;
  if (term_count(*x.form) > kMostTermsCarried / (has_roots ? 4 : 2)) return std::nullopt;
  const std::set<std::string> before = written_;
  auto found = briefly([&] { return expression(*x.form); });
  if (found && text_length(*found) <= kLongestFormula) return found;
  written_ = before;
  return std::nullopt;
}

Notation Board::number(const Quantity& x) const {
  return number_notation(x.value.fraction(), interpreter_.options().exact);
}

Line& Board::evaluate(Line& line, const Quantity& x) {
  if (!line.has_figures()) line.equals(formula(x));
  return has_numbers_ || (x.form && x.form->is_fraction()) ? line.equals(number(x)) : line;
}

// The param itself has a unit, and may have been written in decimals.
eval::Value Board::datum_of(const std::string& symbol) const {
  if (given_times_.contains(symbol)) return given_times_.at(symbol);
  const Fraction value = point_.at(symbol).value_or(0);
  for (const ir::Param& param : interpreter_.program().params) {
    if (param.name != symbol) continue;
    const eval::FramePtr& module = interpreter_.module_frame(param.module);
    const eval::Value& own = module->slots[param.slot].value;
    if (own.is_numeric() && eval::fraction_of(own.number()) == value) return own;
  }
  return typeset_value(number({value, value}));
}

std::vector<Step> Board::steps() const {
  const std::vector<ir::Param>& params = interpreter_.program().params;
  std::vector<std::string> symbols(written_.begin(), written_.end());
  std::ranges::stable_sort(symbols, {}, [&](const std::string& symbol) {
    return std::ranges::find(params, symbol.substr(0, symbol.find('[')), &ir::Param::name) -
           params.begin();
  });
  std::optional<Line> data;
  for (const std::string& symbol : symbols) {
    const bool is_variable = times_.contains(symbol) && !given_times_.contains(symbol);
    if (!has_numbers_ || !point_.contains(symbol) || is_variable) continue;
    (data ? data->say(",") : data.emplace()).write(written::name(symbol)).gives(datum_of(symbol));
  }
  std::vector<Step> all;
  if (data) all.push_back({"The data", {}, {data->value()}});
  all.insert(all.end(), steps_.begin(), steps_.end());
  std::erase_if(all, [](const Step& step) { return step.rows.empty(); });
  return all;
}

bool agrees(const Quantity& found, const eval::Value& result) {
  const eval::Number& x = result.number();
  const double size = std::abs(x.value);
  return result.is_numeric() && std::abs(found.nearest() - x.value) <=
                                    16 * x.error + 1e-7 * std::min(size, std::abs(1 - x.value)) +
                                        (found.form ? 1e-14 : 1e-9) * size;
}

void conclude(Board& board, Conclusion conclusion, const eval::Value& result) {
  if (!agrees(conclusion.found, result)) throw Inexact();
  Line& line = conclusion.line;
  const bool wants_formula = !line.has_figures() || conclusion.is_worth_a_formula;
  const auto formula = wants_formula ? board.formula(conclusion.found) : std::nullopt;
  if (!line.has_figures()) line.equals(formula);
  board.add(board.has_numbers() ? line.gives(result) : line);
  if (line.has_figures() && formula)
    board.add(Line("As a formula,").write(line.subject()).equals(formula));
}

}  // namespace relc::explain
