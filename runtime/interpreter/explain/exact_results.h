#pragma once

#include "runtime/analysis/exact/exact_measures.h"
#include "runtime/interpreter/builtins/measure_call.h"
#include "runtime/interpreter/eval/exact.h"

namespace relc::explain {

using builtins::MeasureCall;
using eval::NativeCall;

// Given a call and its ordinary result, the fractions in the shape of that result, with `none`
// where there is no fraction. It may throw Inexact.
using ExactResult = std::function<eval::Value(const NativeCall& call, const eval::Value& result)>;
using ExactTable = std::unordered_map<std::string_view, ExactResult>;

const ExactTable& exact_results();
// The same, with the derivatives by their inputs in the place of fractions.
const ExactTable& linearised_results();
void add_law_forms(ExactTable& table);
void add_exact_importances(ExactTable& table);
void add_exact_policies(ExactTable& table);

// One level and one time of a call.
struct Case : exact::Question {
  const MeasureCall& measure;
  std::optional<double> level;
  const eval::Value& result;  // the ordinary one

  model::TermId works() const { return measure.model().works(level); }
};
ExactResult by_case(std::function<eval::Value(const Case&)> answer,
                    measures::Horizon::Kind kind = measures::Horizon::Kind::At);

// A law that a call has made, with what it was made of.
eval::Value with_its_source(const NativeCall& call, const eval::Value& law);

eval::Value fraction_value(const Rational& number);
// `work` on a fresh budget, or `none` if it is refused. The first reason is kept in `uses`.
eval::Value unless_inexact(const Limits& limits, const std::function<eval::Value()>& work,
                           eval::ParamUses* uses = nullptr);

// `result` with what `exact_result` knows of its numbers. The two are computed independently, and a
// number is changed only if they agree.
struct Sharpened {
  eval::Value value;
  bool is_whole = false;  // every finite number was
};
Sharpened sharpened(const NativeCall& call, const eval::Value& result,
                    const ExactResult& exact_result);

exact::Start start_of(const MeasureCall& measure);

}  // namespace relc::explain
