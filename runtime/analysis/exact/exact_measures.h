#pragma once

// The measures whose values are rational: those of static models, of discrete time, and of the long
// run and all time in a Markov chain. Each throws Inexact for any other question.

#include "runtime/analysis/exact/exact_chain.h"
#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::exact {

struct Moment {
  measures::Horizon::Kind kind = measures::Horizon::Kind::LongRun;
  double t = 0;
};

// The chance of each state then, or the time spent in it until then. The time in a closed class
// is endless, and comes as -1.
Fractions weights_at(const model::FlatModel& model, const ExactChain& chain, const Moment& moment);

// The chain of the groups that `term` reads, stopped where `stop` holds.
ExactChain chain_for(measures::Analysis& analysis, model::TermId term, const measures::Start& start,
                     model::TermId stop = model::TermPool::kZero);

// As measures::expectation.
Fraction mean(measures::Analysis& analysis, model::TermId term, const Moment& moment,
              const measures::Start& start, const std::vector<model::TermId>& amounts = {});

// The chance that `works` has held throughout, or its total.
Fraction survival(measures::Analysis& analysis, model::TermId works, const Moment& moment,
                  const measures::Start& start);

// How often `works` turns false, per unit of time.
Fraction failure_frequency(measures::Analysis& analysis, model::TermId works, const Moment& moment,
                           const measures::Start& start);

// E[T^k] for the time T until a chain reaches a stopped state, where `running` is 0.
Fraction passage_moment(const ExactChain& chain, const Fractions& running, int k, bool discrete);

// A number D such that D times any sum of products, with at most one chance from each of these
// groups in a product, is whole.
mpz_class common_denominator(measures::Analysis& analysis, std::span<const int> groups,
                             const Moment& moment);

}  // namespace relc::exact
