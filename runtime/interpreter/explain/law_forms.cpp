// What is known of laws in fractions and closed forms, and the functions of a law from that.

#include <algorithm>

#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/support/algebra/calculus.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::explain {
namespace {

using eval::LawSource;
using eval::Value;

Rational form_of(const Value& number) {
  return rational_of(*eval::exact_of(number.number()));
}

Rational logarithm(const Rational& x) {
  return algebra::function_of(algebra::Atom::Kind::Log, {x});
}

[[noreturn]] void throw_no_form(const LawSource& law) {
  throw Inexact("the law " + law.law->description().substr(0, law.law->description().find('(')) +
                    " is not elementary, or comes in pieces",
                "`derivative` and `sensitivities` take any law");
}

Rational survival_of(const LawSource& law, const Rational& t) {
  if (!law.survival) throw_no_form(law);
  return law.survival(t);
}

Rational density_of(const LawSource& law, const Rational& t) {
  if (law.law->on_whole_periods()) throw Inexact();
  const Rational u = algebra::bound_variable();
  return -1 * algebra::at(algebra::derivative_by(survival_of(law, u), u), u, t);
}

Rational moment_by_integral(const LawSource::Function& survival, int k) {
  const Rational u = algebra::bound_variable();
  return k * algebra::integral(algebra::power(u, k - 1) * survival(u), u, std::nullopt);
}

Rational moment_of(const LawSource& law, int k) {
  if (k > 0 && !law.moment) throw_no_form(law);
  return k == 0 ? 1 : law.moment(k);
}

Rational variance_of(const LawSource& law) {
  const Rational mean = moment_of(law, 1);
  return moment_of(law, 2) - mean * mean;
}

Rational transform_of(const LawSource& law, const Rational& s) {
  if (law.transform) return law.transform(s);
  const Rational u = algebra::bound_variable();
  return 1 - s * algebra::integral(algebra::exp(-1 * s * u) * survival_of(law, u), u, std::nullopt);
}

const LawSource& source_in(const Value& law) {
  if (const LawSource* source = eval::source_of(law)) return *source;
  throw Inexact();
}

void add_gamma(const Value& shape, const Value& rate, LawSource& law) {
  constexpr double kMostPhases = 200;
  law.moment = [=](int k) {
    Rational moment = 1;
    for (int i = 0; i < k; ++i) moment *= (form_of(shape) + i) / form_of(rate);
    return moment;
  };
  law.transform = [=](const Rational& s) {
    return algebra::power(form_of(rate) / (form_of(rate) + s), form_of(shape));
  };
  const double phases = shape.number().value;
  if (!is_whole(phases) || phases > kMostPhases || eval::exact_of(shape.number())->has_params)
    return;
  if (phases == 1)
    law.quantile = [=](const Rational& p) { return -1 * logarithm(1 - p) / form_of(rate); };
  law.survival = [=](const Rational& t) {
    Rational sum = 1;
    for (int i = static_cast<int>(phases) - 1; i > 0; --i) sum = 1 + sum * form_of(rate) * t / i;
    return sum * algebra::exp(-1 * form_of(rate) * t);
  };
}

void add_weibull(const Value& shape, const Value& scale, LawSource& law) {
  law.survival = [=](const Rational& t) {
    return algebra::exp(-1 * algebra::power(t / form_of(scale), form_of(shape)));
  };
  law.moment = [=](int k) {
    return algebra::power(form_of(scale), k) *
           algebra::function_of(algebra::Atom::Kind::Gamma, {1 + k / form_of(shape)});
  };
  law.quantile = [=](const Rational& p) {
    return form_of(scale) * algebra::power(-1 * logarithm(1 - p), 1 / form_of(shape));
  };
  // With the shape 1 it becomes a rate.
  law.inputs.push_back(eval::exact_of(eval::Number{1} / scale.number()));
}

void add_mixture(const eval::List& laws, const eval::List& weights, LawSource& law) {
  const auto mixed = [=](auto of_part) {
    return [=](const auto& x) {
      Rational sum;
      for (std::size_t i = 0; i < laws.size(); ++i)
        sum += form_of(weights[i]) * of_part(source_in(laws[i]), x);
      return sum;
    };
  };
  law.survival = mixed(survival_of);
  law.moment = mixed(moment_of);
  law.transform = mixed(transform_of);
}

LawSource sum_of_two(const LawSource& a, const LawSource& b) {
  LawSource sum{a.law};
  sum.transform = [=](const Rational& s) { return transform_of(a, s) * transform_of(b, s); };
  sum.moment = [=](int k) {
    Rational moment;
    Rational ways = 1;
    for (int i = 0; i <= k; ways = ways * (k - i) / (i + 1), ++i)
      moment += ways * moment_of(a, i) * moment_of(b, k - i);
    return moment;
  };
  sum.survival = [=](const Rational& t) {
    const Rational u = algebra::bound_variable();
    return survival_of(a, t) + algebra::integral(density_of(a, u) * survival_of(b, t - u), u, t);
  };
  return sum;
}

void add_convolution(const eval::List& arguments, LawSource& law) {
  std::optional<LawSource> sum;
  for (const Value& argument : arguments) {
    for (const Value& one :
         argument.is_collection() ? eval::items_of(argument) : eval::List{argument}) {
      const LawSource* own = eval::source_of(one);
      if (own == nullptr) return;
      sum = sum ? sum_of_two(*sum, *own) : *own;
    }
  }
  if (sum) law = {law.law, law.inputs, sum->survival, sum->transform, nullptr, sum->moment};
}

void add_family(const NativeCall& call, LawSource& law) {
  const std::string& name = call.name();
  const Value a = call.arguments().front();
  const Value b = call.arguments().back();
  law.survival = [bare = law](const Rational&) -> Rational { throw_no_form(bare); };
  if (name == "exponential") add_gamma(Value::exact(1), a, law);
  if (name == "gamma" || name == "erlang") add_gamma(a, b, law);
  if (name == "weibull") add_weibull(a, b, law);
  if (name == "mixture") add_mixture(eval::items_of(a), eval::items_of(b), law);
  if (name == "convolve") add_convolution(eval::items_of(a), law);
  if (name == "loglogistic") {
    law.survival = [=](const Rational& t) {
      return 1 / (1 + algebra::power(t / form_of(b), form_of(a)));
    };
  } else if (name == "lognormal") {
    law.moment = [=](int k) {
      return algebra::exp(k * form_of(a) + k * k * form_of(b) * form_of(b) / 2);
    };
  } else if (name == "uniform") {
    law.moment = [=](int k) {
      return (algebra::power(form_of(b), k + 1) - algebra::power(form_of(a), k + 1)) /
             ((k + 1) * (form_of(b) - form_of(a)));
    };
  } else if (name == "fixed") {
    law.moment = [=](int k) { return algebra::power(form_of(a), k); };
    law.transform = [=](const Rational& s) { return algebra::exp(-1 * s * form_of(a)); };
  }
}

void add_passage(const MeasureCall& measure, model::TermId running, LawSource& law) {
  using Horizon = measures::Horizon::Kind;
  const auto question = [subject = measure.subject(),
                         start = start_of(measure)](exact::Moment moment = {}) {
    return exact::Question{subject->analysis, start, std::move(moment)};
  };
  law.moment = [=](int k) { return exact::passage_moment(question(), running, k); };
  if (!ClosedForms::are_wanted()) return;
  law.survival = [=](const Rational& t) {
    const model::ExactNumber time{.nearest = t.is_fraction() ? t.fraction().get_d() : 1,
                                  .form = t,
                                  .has_params = !t.is_fraction()};
    return exact::survival(question({Horizon::At, time}), running);
  };
  const statespace::Group group =
      measure.analysis().groups().joined(measure.analysis().groups_of(running));
  if (non_markov::has_event(measure.model(), group, model::Timing::Kind::After) ||
      non_markov::has_event(measure.model(), group, model::Timing::Kind::Calendar)) {
    law.moment = [first = law.moment, survival = law.survival](int k) {
      return k == 1 ? first(1) : moment_by_integral(survival, k);
    };
  } else {
    law.transform = [=](const Rational& s) {
      return exact::passage_transform(question(), running, s);
    };
  }
}

// `answer` for each number of the argument, if the function has one.
ExactResult of_law(const char* parameter, Rational (*answer)(const LawSource&, const Rational&),
                   bool may_be_fraction = false) {
  return [=](const NativeCall& call, const Value&) {
    if (!may_be_fraction && !ClosedForms::are_wanted()) return Value();
    const LawSource& law = source_in(call["law"]);
    if (!call.has(parameter)) return fraction_value(answer(law, 0));
    return eval::with_each_number(call[parameter], "",
                                  [&](const std::string&, const eval::Number& x) {
                                    return fraction_value(answer(law, form_of(x)));
                                  });
  };
}

Rational whole_moment(const LawSource& law, const Rational& k) {
  constexpr int kHighestMoment = 50;
  if (k.fraction().get_den() != 1 || k < 1 || kHighestMoment < k) throw Inexact();
  return moment_of(law, static_cast<int>(k.fraction().get_num().get_si()));
}

// The transform is Σ b_k / s^k where the cdf is Σ b_k t^k / k!.
Value early_terms(const NativeCall& call, const Value& result) {
  const LawSource& law = source_in(call["law"]);
  if (!ClosedForms::are_wanted() || law.law->on_whole_periods() || eval::items_of(result).empty())
    return {};
  const Rational z = algebra::bound_variable();
  Rational rest = transform_of(law, 1 / z);
  Rational factorial = 1;
  eval::Map terms;
  for (int k = 0; k <= result.as<eval::Map>()->keys().back().number().value; factorial *= ++k) {
    const Rational coefficient = algebra::at(rest, z, 0);
    terms.add(Value::exact(k), fraction_value(coefficient / factorial));
    rest = (rest - coefficient) / z;
  }
  return terms;
}

}  // namespace

Value with_its_source(const NativeCall& call, const Value& law) {
  LawSource source{
      law.shared<distributions::Law>(),
      eval::exact_numbers_in(call.name() == "erlang" ? call["rate"] : call.arguments())};
  for (const Value& argument : call.arguments()) {
    if (argument.kind() != eval::Kind::Model) continue;
    source.inputs =
        builtins::subject_of(call.interpreter(), argument)->analysis.terms().exact_constants();
  }
  if (call.name() == "time_to_failure" || call.name() == "passage") {
    const MeasureCall measure(call);
    model::TermPool& pool = measure.analysis().terms();
    builtins::for_each_level(call, measure.model(), [&](std::optional<double> level) {
      add_passage(measure,
                  call.has("to") ? pool.make(model::Op::Not, {measure.target("to")})
                                 : measure.model().works(level),
                  source);
      return Value();
    });
  } else if (ClosedForms::are_wanted() || call.interpreter().options().explain) {
    add_family(call, source);
    // The working must not make a result exact that would not be without it.
    if (source.moment) {
      source.moment = [own = source.moment](int k) {
        return ClosedForms::are_wanted() ? own(k) : throw Inexact();
      };
    }
  }
  return eval::with_source(std::move(source));
}

void add_law_forms(ExactTable& table) {
  using Law = const LawSource&;
  using At = const Rational&;
  table["mean"] = of_law(
      "", [](Law law, At) { return moment_of(law, 1); }, true);
  table["variance"] = of_law(
      "", [](Law law, At) { return variance_of(law); }, true);
  table["moment"] = of_law("k", whole_moment, true);
  table["cv"] = of_law("", [](Law law, At) {
    return algebra::power(variance_of(law) / algebra::power(moment_of(law, 1), 2), 0.5);
  });
  table["early_terms"] = early_terms;
  table["laplace"] = of_law("s", transform_of);
  table["survival"] = of_law("t", survival_of);
  table["cdf"] = of_law("t", [](Law law, At t) { return 1 - survival_of(law, t); });
  table["density"] = of_law("t", density_of);
  table["hazard"] =
      of_law("t", [](Law law, At t) { return density_of(law, t) / survival_of(law, t); });
  table["reversed_hazard"] =
      of_law("t", [](Law law, At t) { return density_of(law, t) / (1 - survival_of(law, t)); });
  table["quantile"] = of_law("p", [](Law law, At p) {
    if (!law.quantile) throw_no_form(law);
    return law.quantile(p);
  });
}

}  // namespace relc::explain
