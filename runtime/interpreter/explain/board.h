#pragma once

// What the working of one call is written on: steps of sentences and equations, or tables. A number
// stands there first as a formula in the model's params, and then as its value.

#include <map>
#include <optional>
#include <set>

#include <functional>
#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/model/flat/exact_number.h"
#include "runtime/model/flat/flat_model.h"
#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/algebra/notation.h"
#include "runtime/support/base/attempt.h"

namespace relc::explain {

using algebra::Notation;
using Notations = std::vector<Notation>;

inline constexpr std::size_t kMostStatesWritten = 32;

struct Quantity {
  Quantity(double constant = 0) : value(constant), form(value) {}
  Quantity(Rational own_value, std::optional<Rational> own_form)
      : value(std::move(own_value)), form(std::move(own_form)) {}

  double nearest() const { return value.fraction().get_d(); }
  bool operator==(const Quantity&) const = default;

  Rational value;                // a fraction, which may only be close
  std::optional<Rational> form;  // none if it is not known, or too long to be read
};
Quantity operator+(const Quantity& a, const Quantity& b);
Quantity operator-(const Quantity& a, const Quantity& b);
Quantity operator*(const Quantity& a, const Quantity& b);
Quantity operator/(const Quantity& a, const Quantity& b);

// Expressions as they are written. Nothing is simplified, but for factors of 1 and terms of 0.
namespace written {
Notation name(std::string text);
Notation words(std::string text);
Notation whole(long number);
Notation indexed(std::string stem, std::string index);
Notation applied(Notation function, Notation argument);
Notation sum(Notations terms);
Notation difference(Notation a, Notation b);
Notation product(const Notations& factors);
Notation quotient(Notation above, Notation below);
Notation power(Notation base, long exponent);
// From 0.
Notation integral(Notation end, Notation integrand, Notation variable);
Notation average(const Notation& end, Notation integrand, Notation variable);
}  // namespace written

// A sentence. It may be broken between its pieces.
class Line {
 public:
  Line() = default;
  explicit Line(std::string text) { say(std::move(text)); }
  explicit Line(const Notation& x) { write(x); }

  Line& say(std::string text);
  Line& write(const Notation& x) { return relate("", x); }
  // These leave out what is missing, and what would only repeat the last expression.
  Line& equals(const std::optional<Notation>& x) { return x ? relate("=", *x) : *this; }
  // The same with the numbers put in. No formula follows that on the line.
  Line& in_figures(const Notation& x);
  Line& is_about(const Notation& x) { return relate("≈", x); }
  // In the digits that the user asks for, and with its unit.
  Line& gives(const eval::Value& number);

  bool has_figures() const { return has_figures_; }
  // Its first expression.
  const Notation& subject() const { return subject_; }
  eval::Value value() const;

 private:
  Line& relate(std::string_view sign, const Notation& x);

  eval::List pieces_;
  Notation subject_;
  std::string last_;
  bool has_figures_ = false;
};

// An expression as a cell of a table.
eval::Value typeset_value(const Notation& x, std::string_view sign = "");

// A cell of plain text, which is shown without quotes.
inline eval::Value plain_cell(std::string text) {
  return eval::Symbol{std::move(text)};
}

struct Step {
  std::string title;
  std::vector<std::string> columns;  // none for lines
  eval::List rows;
  eval::Value picture;  // which a page shows instead of the table
};

class Board {
 public:
  explicit Board(eval::Interpreter& interpreter);

  const Limits& limits() const { return interpreter_.limits(); }

  // What some algebra gives within a fraction of a second, if it does.
  template <class Work>
  auto briefly(const Work& work) const {
    const ClosedForms wanted(brief_);
    return attempt<Error>(limits(), work);
  }

  // Notes the values of the params that these read.
  void read_params(const std::vector<model::ExactPtr>& numbers);
  void read_params(const model::FlatModel& model);
  // A symbol for a time, by this name unless a param has it. Only a `given` one is listed as data.
  Rational time_symbol(std::string name, const eval::Number& time, bool is_given);
  // False where a symbol is the argument of a formula, and so has no value.
  bool has_numbers() const { return has_numbers_; }

  // Throws Inexact if it has no value.
  Quantity quantity(const Rational& form) const;
  // With the form that `find` gives, unless that is refused or has another value.
  Quantity quantity(double value, const std::function<Rational()>& find) const;

  // `renamed` has the notations of further symbols.
  Notation expression(const Rational& form, const std::map<std::string, Notation>& renamed = {});
  // Nothing unless it has symbols or functions, and is short.
  std::optional<Notation> formula(const Quantity& x);
  Notation number(const Quantity& x) const;
  // The formula and the number, after what the line has.
  Line& evaluate(Line& line, const Quantity& x);

  // The lines that follow stand under this title.
  void begin(std::string title) { steps_.push_back({std::move(title)}); }
  void add(const Line& line) { steps_.back().rows.push_back(line.value()); }
  void add(Step table) { steps_.push_back(std::move(table)); }

  // The first gives the values of the symbols that were written.
  std::vector<Step> steps() const;

 private:
  Notation as_on_a_board(Notation x, const std::map<std::string, Notation>& renamed) const;
  eval::Value datum_of(const std::string& symbol) const;

  eval::Interpreter& interpreter_;
  Limits brief_;
  algebra::Point point_;
  std::map<std::string, eval::Number> given_times_;
  std::set<std::string> times_;
  std::set<std::string> written_;
  bool has_numbers_ = true;
  std::vector<Step> steps_;
};

// Whether what the working has found is the result, which was computed by other means.
bool agrees(const Quantity& found, const eval::Value& result);

// The last line of a working, up to the formula and the number.
struct Conclusion {
  Line line;
  Quantity found;
  bool is_worth_a_formula = false;  // on a line of its own, where this one has figures
};

// Writes it out with the result. Throws Inexact if that is another number.
void conclude(Board& board, Conclusion conclusion, const eval::Value& result);

}  // namespace relc::explain
