#pragma once

#include <functional>
#include <random>
#include <string>
#include <vector>

namespace relc::testing {

// A small system of parts on 0..M, known both as .rel text and as plain tables.
struct RandomModel {
  enum class Crews { None, Priority, Sharing };
  struct Part {
    std::vector<double> initial;
    std::vector<std::vector<double>> moves;  // rates, or chances in one period
  };

  bool discrete = false;
  Crews crews = Crews::None;  // one crew for all the parts
  std::vector<Part> parts;
  std::string structure_text;
  std::function<int(const std::vector<int>&)> level;

  // It declares S. `coupled` adds an event that changes nothing but reads every part, so that the
  // planner has to use one chain.
  std::string text(bool coupled) const;
};

RandomModel random_model(std::mt19937& random);

// Answers from the dense matrix over all combinations of states, in long double.
class BruteForce {
 public:
  explicit BruteForce(const RandomModel& model);

  // The mean of f(level) at time t, or its total up to t. With `stop_below`, the system stays
  // where it first is below that level.
  double mean(const std::function<double(int)>& f, double t, bool total = false,
              int stop_below = 0) const;
  double long_run(const std::function<double(int)>& f) const;
  double mttf(int level) const;

 private:
  using Matrix = std::vector<std::vector<long double>>;

  long double weight(const RandomModel& model, const std::vector<int>& from,
                     const std::vector<int>& to) const;
  Matrix stopped(int level) const;

  bool discrete_;
  std::vector<int> levels_;
  std::vector<long double> initial_;
  Matrix step_;  // one period, or one step of the chain uniformized at kRate
};

}  // namespace relc::testing
