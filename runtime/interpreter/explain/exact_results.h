#pragma once

#include "runtime/analysis/exact/exact_measures.h"
#include "runtime/interpreter/builtins/measure_call.h"

namespace relc::explain {

using builtins::MeasureCall;
using eval::NativeCall;

// Given a call and its ordinary result, the fractions in the shape of that result, with `none`
// where there is no fraction. It may throw exact::Inexact.
using ExactResult = eval::Value (*)(const NativeCall& call, const eval::Value& result);
using ExactTable = std::unordered_map<std::string_view, ExactResult>;

const ExactTable& exact_results();
void add_exact_importances(ExactTable& table);
void add_exact_passages(ExactTable& table);
void add_exact_policies(ExactTable& table);

eval::Value fraction_value(const Fraction& fraction);
// `none` if `work` throws exact::Inexact.
eval::Value unless_inexact(const std::function<eval::Value()>& work);

// `answer` for each level and each time of the call, in the shape of the call's result.
using MomentAnswer = std::function<eval::Value(const exact::Moment&)>;
using LevelAnswer = std::function<eval::Value(model::TermId works, const exact::Moment&)>;
eval::Value by_moment(const MeasureCall& measure, measures::Horizon::Kind kind,
                      const MomentAnswer& answer);
eval::Value by_level_and_moment(const MeasureCall& measure, measures::Horizon::Kind kind,
                                const LevelAnswer& answer);

// The weights of a chain's states, summed into a map by system state. Every key of `shape` is
// there.
eval::Value by_system_state(const model::FlatModel& model, const exact::ExactChain& chain,
                            const exact::Fractions& weights, const eval::Value& shape);
// The innermost map of a result that may be a list of maps.
const eval::Value& first_map(const eval::Value& result);
statespace::Exploration whole_model(const MeasureCall& measure,
                                    model::TermId stop = model::TermPool::kZero);

}  // namespace relc::explain
