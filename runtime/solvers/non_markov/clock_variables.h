#pragma once

// Gives the clock of an event with a general law a hidden variable, which is 0 while it is idle.
//
// A hidden instant event starts the clock once the model has come to rest with the event enabled.
// Another, which goes before all the user's, makes it idle as soon as the event is disabled or its
// component changes state. Firing and `renew` make it idle too.

#include "runtime/solvers/statespace/groups.h"

namespace relc::non_markov {

// The model with Erlang's and other laws of exponential phases turned into rates, and the phase in
// the clock's variable. Nothing if there is no such law.
std::optional<model::FlatModel> expand_phases(const model::FlatModel& model);

// A model whose clocks can be told apart by their age. A clock's variable starts at 1 + 2i if it
// runs by the i-th law of its event; whoever lets time pass adds 1. The event's intensity is the
// clock's speed.
struct MarkedModel {
  model::FlatModel model;
  std::vector<int> clock_of;  // by event: its variable, or -1
  int first_own_event = 0;    // the original events follow from here
  // By original event: the variables and the events that were added for it.
  std::vector<statespace::Group> added;

  statespace::Group with_clocks(const statespace::Group& original) const;
};
MarkedModel mark_clocks(const model::FlatModel& model);

// Whether an event of this kind can fire in the group.
bool has_event(const model::FlatModel& model, const statespace::Group& group,
               model::Timing::Kind kind);

}  // namespace relc::non_markov
