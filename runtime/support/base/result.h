#pragma once

// What a run produces: plain data that every output format is written from.

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/method.h"

namespace relc {

struct Datum;

namespace datum {

struct None {};
struct Number {
  double value = 0;
  double error = 0;    // absolute; no digit that it puts in doubt may be shown
  int time_power = 0;  // 1 for a duration, -1 for a rate
  bool simulated = false;
  // Under --exact, one of these two is set, except for an infinite value.
  std::string fraction;  // "5/12", "3"
  bool approximate = false;
  bool is_decimal = false;  // the user wrote this fraction in decimals, and reads it so
};
struct Text {
  std::string text;
};
// A state, a level or an action; or the description of a model, a law, an order or a function.
struct Name {
  std::string name;
};
// One closed form, written four ways.
struct Formula {
  std::string text;
  std::string source;  // valid .rel
  std::string latex;
  std::string mathml;  // without the `math` element round it
};
struct List {
  std::vector<Datum> items;
  // For a list with a layout of its own. The labels of a "set" are its members, those of a "state"
  // are the parts, and those of a "matrix" head its rows and columns. A "line" of the working is
  // a sentence of texts, formulas and numbers.
  std::string role;
  std::vector<std::string> labels;
};
// A record is a map whose keys are texts. A verdict is one with holds, proved, reason, witness.
struct Map {
  std::vector<Datum> keys;
  std::vector<Datum> values;
  // What a record is, for those that have a layout of their own: "verdict", "bounds", "policy".
  std::string role;
};

}  // namespace datum

struct Datum {
  std::variant<datum::None, bool, datum::Number, datum::Text, datum::Name, datum::List, datum::Map,
               datum::Formula>
      content;
};

// A formula's values at some points, by which another can be checked against it.
struct FormulaPoints {
  struct Point {
    std::vector<double> at;  // by symbol
    double value = 0;
  };
  std::vector<std::string> symbols;
  std::vector<Point> points;
};

struct Result {
  enum class Kind { Value, Answer, Expect, Table, Plot };

  Kind kind = Kind::Value;
  std::string name;  // the label, or else the source text of the expression
  Span span;         // of the statement
  std::vector<MethodUse> methods;
  bool is_working = false;  // from --explain: a step towards the result before it
  bool misses_tolerance = false;

  Datum value;                   // Value and Answer; of a step of the working, its picture
  FormulaPoints formula_points;  // of an Answer that is a formula

  // Expect. The two sides are given where the check is a comparison; `reason` is a verdict's, or
  // says which element differs.
  bool passed = false;
  std::optional<Datum> actual;
  std::optional<Datum> expected;
  std::string reason;

  // Expect and Answer.
  std::optional<double> tolerance;
  bool tolerance_is_relative = false;

  // Table and Plot. The loop's variables are the first `loop_columns` columns.
  std::vector<std::string> columns;
  std::size_t loop_columns = 0;
  std::vector<std::vector<Datum>> rows;
  datum::Map options;
};

struct Outcome {
  std::vector<Result> results;
  std::vector<Diagnostic> diagnostics;
  std::string time_unit = "h";
};

}  // namespace relc
