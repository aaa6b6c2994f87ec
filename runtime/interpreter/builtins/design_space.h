#pragma once

// The arguments of `minimize` and `maximize`, as functions of a point.

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/eval/stand_in.h"
#include "runtime/support/numerics/differences.h"

namespace relc::builtins {

numerics::Noisy noisy(const Number& number);
Number number_of(const numerics::Noisy& noisy);

class DesignSpace {
 public:
  // `sign` is -1 for a maximum.
  DesignSpace(const NativeCall& call, double sign);

  const numerics::Point& low() const { return low_; }
  const numerics::Point& high() const { return high_; }
  // As the user's functions take it. `radius` may be empty.
  Value argument(const numerics::Point& x, const numerics::Point& radius = {}) const;

  // What `such_that` says of a point: of each comparison that it joins by `and`, by how much it
  // holds.
  struct Conditions {
    numerics::Values margins;
    std::vector<bool> is_equality;
    double excess = 0;     // 0 where all hold; else the sum of their relative shortfalls
    bool may_hold = true;  // within the errors of what is compared
    bool may_fail = false;
  };
  Conditions conditions(const numerics::Point& x) const { return conditions(own_, x); }
  // f times the sign, with its methods and messages.
  Number objective(const numerics::Point& x) const { return objective(own_, x); }

  // The same for many points, on all threads, and without methods and messages. Where f has no
  // value, it is not a number.
  using PointAt = std::function<numerics::Point(std::size_t)>;
  struct Verdict {
    double excess = 0;
    bool is_sure = true;
  };
  std::vector<Verdict> verdicts(std::size_t count, const PointAt& point_at);
  std::vector<numerics::Noisy> objectives(std::size_t count, const PointAt& point_at);

  // Whether `such_that` solves a model at this point, and f does not.
  bool has_costlier_conditions(const numerics::Point& x) const;

 private:
  struct Worker {
    eval::Interpreter* interpreter;
    Value f;
    Value such_that;
  };
  Conditions conditions(const Worker& worker, const numerics::Point& x) const;
  Number objective(const Worker& worker, const numerics::Point& x) const;
  void at_point(const Worker& worker, std::string_view parameter, const numerics::Point& x,
                const std::function<void()>& work) const;
  template <class Result, class Work>
  std::vector<Result> for_each(std::size_t count, const Work& work);

  const NativeCall& call_;
  double sign_;
  bool is_whole_;
  numerics::Point low_;
  numerics::Point high_;
  Worker own_;
  std::vector<std::unique_ptr<eval::StandIn>> stand_ins_;
  std::vector<Worker> helpers_;
};

// `minimize` or `maximize` with lists, `whole` or `such_that`.
Value best_design(const NativeCall& call, double sign);

}  // namespace relc::builtins
