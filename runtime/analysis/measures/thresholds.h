// The sizes at which one route gives way to another. They count states, nodes or terms, never
// seconds or free memory, so a model takes the same route on every machine.
#pragma once

#include <cstddef>

namespace relc::measures {

struct Thresholds {
  // A chain of fewer combinations is solved sooner than its symmetries are found.
  double states_worth_lumping = 256;
  double states_worth_lumping_for_formula = 4;
  // Summands that may cancel are kept in one diagram, until it would have too many totals.
  std::size_t summands_kept_together = 16;
  // A convolution serves every threshold at once. Up to these many values, at one moment and at
  // all, it costs about as much as setting up the parts. A diagram of fewer parts is small in any
  // case.
  double points_of_convolution = 1e5;
  std::size_t points_of_all_convolutions = 5'000'000;
  std::size_t parts_worth_convolving = 10;
  // A group is explored alone, to see if it only wears, while that costs little if it does not.
  double states_tried_for_wear = 1e5;
  // Up to here one joint chain is quicker than quadrature over a diagram: for a total, for a
  // number of failures, whose integrand costs more, and for a law, which is asked many times.
  std::size_t joint_states_for_total = 200;
  double joint_states_for_failures = 300;
  std::size_t joint_states_for_law = 2000;
  // Up to here the adjoint of independent parts' joint chain is quicker than differences.
  double joint_states_for_adjoint = 5000;
  // Up to here the whole chain is quicker than several rounds of finite state projection.
  std::size_t states_without_projection = 150'000;
  // A larger chain takes tens of gigabytes, so a projection goes on however slowly it narrows.
  double states_instead_of_projection = 2e7;
  // Beyond this a projection of the long run takes longer than a simulation.
  std::size_t states_of_long_run_projection = 1'000'000;
  // The importances of a larger group of dependent parts are sought one by one, where lumping can
  // help. Its losses have no such route, so they go further before they are simulated.
  std::size_t states_for_importances = 20'000;
  std::size_t states_for_losses = 300'000;
  // A search that may pass --max-states goes this far before random paths estimate its size.
  std::size_t states_before_probing = 10'000;
  // The ceiling of an unbounded chain is not doubled past this size: its tail falls too slowly.
  std::size_t states_before_last_doubling = 600'000;
  // Rounding continuous parts down and up gains only one digit for ten times the levels. It ends
  // at this many nodes times levels in a finished diagram, or operations to build one, since it may
  // grow without bound on the way.
  double work_of_rounding = 3e5;
  std::size_t diagram_steps_of_rounding = 20'000'000;
};

inline constexpr Thresholds kThresholds;

}  // namespace relc::measures
