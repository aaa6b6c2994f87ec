// An importance, times the unavailability where it is a share of that, is a sum of products with
// whole coefficients and at most one chance from each part. So it is a whole multiple of 1/D, with
// D the product of the parts' denominators. Where its error is far below 1/D, only one multiple
// fits, and that is proved to be the value.

#include <cmath>

#include "runtime/interpreter/explain/exact_results.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;

enum class Form {
  Plain,
  OverUnavailability,
  UnavailabilityOver,
};

struct Lattice {
  Form form;
  mpz_class denominator;
  Fraction unavailability;

  Value nearest(const eval::Number& number) const {
    constexpr double kMargin = 1e-2;
    if (std::isinf(number.value) || (form == Form::UnavailabilityOver && number.value == 0))
      return {};
    const Fraction value(number.value);
    const Fraction plain = form == Form::Plain                ? value
                           : form == Form::OverUnavailability ? Fraction(value * unavailability)
                                                              : Fraction(unavailability / value);
    const double steps = Fraction(plain * denominator).get_d();
    const double doubt = number.value == 0
                             ? number.error * denominator.get_d()
                             : std::abs(steps) * (number.error / std::abs(number.value) + 1e-15);
    if (!(doubt < kMargin) || std::abs(steps - std::round(steps)) > kMargin) return {};
    const Fraction exact = Fraction(std::round(steps)) / denominator;
    if (form == Form::Plain) return fraction_value(exact);
    if (exact == 0 && form == Form::UnavailabilityOver) return {};
    return fraction_value(form == Form::OverUnavailability ? Fraction(exact / unavailability)
                                                           : Fraction(unavailability / exact));
  }

  // In records, only `field` is such a number.
  Value of_all(const Value& result, const char* field) const {
    if (result.kind() == eval::Kind::Number) return nearest(result.number());
    if (!result.is_collection()) return {};
    if (const auto* record = result.as<eval::Map>(); record != nullptr && field != nullptr) {
      const Value* own = record->find(std::string(field));
      return own != nullptr ? eval::record({{field, of_all(*own, nullptr)}}) : Value();
    }
    List items;
    for (const Value& item : eval::items_of(result)) items.push_back(of_all(item, field));
    return items;
  }
};

// The answers come for each level in turn and, within it, for each time.
Value on_lattice(const NativeCall& call, const Value& result, Form form,
                 const char* field = nullptr) {
  if (call.has("t") && call["t"].is_collection()) return {};
  const MeasureCall measure(call);
  measures::Analysis& analysis = measure.analysis();
  const bool several = call.has("level") && call["level"].is_collection();
  std::size_t next = 0;
  return by_level_and_moment(
      measure, measures::Horizon::Kind::At, [&](model::TermId works, const exact::Moment& moment) {
        const Value& own = several ? eval::items_of(result)[next++] : result;
        Lattice lattice{form, exact::common_denominator(analysis, analysis.groups().all(), moment),
                        0};
        if (form != Form::Plain)
          lattice.unavailability = 1 - exact::mean(analysis, works, moment, {});
        return form != Form::Plain && lattice.unavailability == 0 ? Value()
                                                                  : lattice.of_all(own, field);
      });
}

template <Form form>
Value exact_importance(const NativeCall& call, const Value& result) {
  return on_lattice(call, result, form);
}

Value exact_griffith(const NativeCall& call, const Value& result) {
  const MeasureCall measure(call);
  const bool is_whole = measure.analysis().terms()[measure.model().utility.value_or(0)].range.whole;
  return is_whole ? on_lattice(call, result, Form::Plain) : Value();
}

Value exact_cut_sets(const NativeCall& call, const Value& result) {
  return on_lattice(call, result, Form::Plain, "probability");
}

// The path-cut and modular bounds multiply chances that share parts, so they are not of this form.
Value exact_bounds(const NativeCall& call, const Value& result) {
  const auto* record = result.as<eval::Map>();
  eval::Map sides;
  for (const char* side : {"lower", "upper"}) {
    const Value* winner = record != nullptr ? record->find(std::string(side) + "_by") : nullptr;
    if (winner == nullptr) return {};
    const std::string& theorem = eval::to_text(*winner);
    const bool fits = theorem.find("path_cut") == std::string::npos &&
                      theorem.find("modular") == std::string::npos;
    const Value found = fits ? on_lattice(call, result, Form::Plain, side) : Value();
    sides.add(std::string(side), found.is_none() ? found : eval::items_of(found).front());
  }
  return sides;
}

Value exact_structural_importance(const NativeCall& call, const Value& result) {
  const MeasureCall measure(call);
  Lattice lattice{Form::Plain, 1, 0};
  for (const model::Variable& variable : measure.model().variables) {
    if (!variable.order->is_finite()) return {};
    lattice.denominator *= variable.order->size();
  }
  return lattice.of_all(result, nullptr);
}

}  // namespace

void add_exact_importances(ExactTable& table) {
  table["birnbaum"] = exact_importance<Form::Plain>;
  table["criticality"] = exact_importance<Form::OverUnavailability>;
  table["fussell_vesely"] = exact_importance<Form::OverUnavailability>;
  table["risk_achievement"] = exact_importance<Form::OverUnavailability>;
  table["risk_reduction"] = exact_importance<Form::UnavailabilityOver>;
  table["griffith"] = exact_griffith;
  table["cut_sets"] = exact_cut_sets;
  table["bounds"] = exact_bounds;
  table["structural_importance"] = exact_structural_importance;
}

}  // namespace relc::explain
