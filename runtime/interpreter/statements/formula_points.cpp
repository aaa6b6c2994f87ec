#include "runtime/interpreter/statements/formula_points.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "runtime/interpreter/eval/exact.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/base/numbers.h"

namespace relc {
namespace {

void add_samples(const Rational& form, std::map<std::string, Fraction>& samples) {
  for (const algebra::AtomPtr& atom : algebra::atoms_of(form)) {
    if (atom->kind == algebra::Atom::Kind::Symbol) samples.emplace(atom->key, atom->sample);
    for (const Rational& argument : atom->arguments) add_samples(argument, samples);
  }
}

class PointChooser {
 public:
  explicit PointChooser(const eval::ClosedForm& formula) : form_(formula.form) {
    std::map<std::string, Fraction> samples;
    add_samples(form_, samples);
    for (const eval::ClosedForm::Parameter& parameter : formula.parameters) {
      for (const std::string& symbol : parameter.symbols) {
        const Fraction sample = samples.emplace(symbol, 0.5).first->second;
        symbols_.push_back(symbol);
        samples_.push_back(sample.get_d());
        // Only a count of periods is derived at a small whole number.
        is_whole_.push_back(sample.get_den() == 1 && sample < 1'000'000);
      }
    }
    scales_.assign(symbols_.size(), 1);
  }

  FormulaPoints points() {
    constexpr std::size_t kPoints = 6;
    constexpr int kTries = 60;
    for (std::size_t i = 0; i < symbols_.size(); ++i) find_scale(i);
    FormulaPoints found{symbols_};
    for (int trial = 0; trial < 2 * kTries && found.points.size() < kPoints; ++trial) {
      // It may be real only near the model's own values.
      if (trial == kTries) scales_ = samples_;
      std::vector<double> point = random_point();
      if (const double value = value_at(point); is_telling(value) || form_ == 0)
        found.points.push_back({std::move(point), value});
    }
    return found;
  }

 private:
  static bool is_telling(double value) {
    return std::abs(value) > 1e-200 && std::abs(value) < 1e200;
  }

  // Two digits, which a student can type.
  static std::string digits_of(double x) { return fmt::format("{:.2g}", std::abs(x)); }

  std::vector<double> random_point() {
    std::vector<double> point;
    point.reserve(symbols_.size());
    while (point.size() < symbols_.size()) {
      const std::size_t i = point.size();
      double x = 0;
      // Equal values would hide a swap, and may read 0 / 0.
      for (int trial = 0; trial == 0 || (trial < 5 && std::ranges::count(point, x) > 0); ++trial) {
        const double share = static_cast<double>(15 + random_() % 71) / 100;
        x = is_whole_[i] ? std::round(1 + 8 * share)
                         : std::copysign(std::stod(digits_of(share * scales_[i])), samples_[i]);
      }
      point.push_back(x);
    }
    return point;
  }

  double value_at(const std::vector<double>& values) const {
    algebra::Point point;
    for (std::size_t i = 0; i < values.size(); ++i) {
      point[symbols_[i]] = Fraction(eval::parse_fraction(digits_of(values[i])).value_or(0) *
                                    (values[i] < 0 ? -1 : 1));
    }
    const auto found = algebra::value_at(form_, point);
    return found ? found->value : std::nan("");
  }

  // The decade nearest to 1 over which the value changes, but not by many orders. Where it is all
  // but a power of the symbol, an approximation would pass, and where it is tiny, a right formula
  // would lose its digits. Then a decade in which it bends is better, if there is one.
  void find_scale(std::size_t symbol) {
    constexpr int kDecades = 12;
    if (is_whole_[symbol] || !algebra::depends_on(form_, symbols_[symbol])) return;
    std::vector<double> point = random_point();
    bool is_first = true;
    for (int step = 0; step <= 2 * kDecades; ++step) {
      const bool goes_up = (step % 2 == 1) == (std::abs(samples_[symbol]) > 0.1);
      const int decade = (step + 1) / 2;
      const double scale = std::pow(10.0, goes_up ? decade : -decade);
      point[symbol] = std::copysign(0.3 * scale, samples_[symbol]);
      const double low = value_at(point);
      point[symbol] *= 2;
      const double middle = value_at(point);
      const double rise = std::log(std::abs(middle / low));
      const double change = std::abs(rise);
      if (!is_telling(low) || !(change > 0.01 && change < 10)) continue;
      point[symbol] *= 2;
      const double bend =
          std::abs(std::log(std::abs(value_at(point) / middle)) - rise) / std::max(1.0, change);
      const bool is_poor = bend < (is_first && std::abs(low) > 1e-5 ? 0.003 : 0.05);
      if (is_first || !is_poor) scales_[symbol] = scale;
      if (!is_poor) return;
      is_first = false;
    }
  }

  const Rational& form_;
  std::vector<std::string> symbols_;
  std::vector<double> samples_;
  std::vector<bool> is_whole_;
  std::vector<double> scales_;
  std::mt19937 random_;  // its sequence is the same everywhere
};

}  // namespace

FormulaPoints points_of(const eval::ClosedForm& formula) {
  return PointChooser(formula).points();
}

}  // namespace relc
