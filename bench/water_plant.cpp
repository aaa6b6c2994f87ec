// A plain simulation of models/water_plant.rel, written for that model alone.
// usage: water_plant RUNS

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <deque>
#include <limits>
#include <random>

namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr double kYear = 8760;
constexpr double kHorizon = 20 * kYear;

struct Kind {
  int count;
  double shape;
  double scale;
  double mean_repair;
  double capacity;  // of one part
  bool is_overhauled;
};
constexpr std::array<Kind, 5> kKinds{{{6, 2, 6000, 24, 20, false},
                                      {2, 1.5, 8000, 12, 100, false},
                                      {8, 2.5, 12000, 48, 15, true},
                                      {4, 1.2, 4000, 6, 50, false},
                                      {4, 3, 9000, 10, 34, true}}};
// The clocks: the parts with the pumps first, two bins, the overhaul and the restart.
constexpr int kPumps = 6;
constexpr int kParts = 24;
constexpr int kBin = kParts;
constexpr int kOverhaul = kParts + 2;
constexpr int kRestart = kParts + 3;
constexpr double kShutdown = 72;

class History {
 public:
  explicit History(std::mt19937_64& random) : random_(random) {
    due_.fill(kNever);
    for (int kind = 0, part = 0; kind < std::ssize(kKinds); ++kind) {
      for (working_[kind] = 0; working_[kind] < kKinds[kind].count; ++working_[kind], ++part) {
        kind_[part] = kind;
        start_life(part);
      }
    }
    due_[kOverhaul] = kYear;
  }

  double production() {
    for (double total = 0;;) {
      const auto clock = static_cast<int>(std::ranges::min_element(due_) - due_.begin());
      const double next = std::min(due_[clock], kHorizon);
      total += level() * (next - now_);
      if (next == kHorizon) return total;
      now_ = next;
      due_[clock] = kNever;
      fire(clock);
      hand_out_spares_and_crews();
    }
  }

 private:
  enum class State { Up, NoSpare, Queued, InRepair };

  bool is_shut() const { return due_[kRestart] != kNever; }

  double level() const {
    double least = is_shut() ? 0 : 100;
    for (std::size_t kind = 0; kind < kKinds.size(); ++kind)
      least = std::min(least, kKinds[kind].capacity * working_[kind]);
    return least;
  }

  void start_life(int part) {
    const Kind& kind = kKinds[kind_[part]];
    state_[part] = State::Up;
    due_[part] = (part < kPumps && is_shut() ? due_[kRestart] : now_) +
                 std::weibull_distribution(kind.shape, kind.scale)(random_);
  }

  void start_repair(int part) {
    constexpr double kSigma = 0.6;
    state_[part] = State::InRepair;
    due_[part] = now_ + kKinds[kind_[part]].mean_repair *
                            std::exp(kSigma * normal_(random_) - kSigma * kSigma / 2);
  }

  void overhaul() {
    due_[kOverhaul] = now_ + kYear;
    due_[kRestart] = now_ + kShutdown;
    for (int part = 0; part < kParts; ++part) {
      if (part < kPumps && state_[part] == State::Up) due_[part] += kShutdown;
      if (!kKinds[kind_[part]].is_overhauled) continue;
      if (state_[part] == State::Up) start_life(part);
      if (state_[part] == State::InRepair) start_repair(part);
    }
  }

  void fire(int clock) {
    if (clock == kOverhaul) return overhaul();
    if (clock >= kParts) return;
    if (state_[clock] == State::InRepair) {
      ++working_[kind_[clock]];
      ++free_crews_;
      return start_life(clock);
    }
    --working_[kind_[clock]];
    state_[clock] = clock < kPumps ? State::NoSpare : State::Queued;
    if (clock >= kPumps) queue_.push_back(clock);
  }

  void hand_out_spares_and_crews() {
    constexpr double kLeadTime = 60 * 24;
    for (int pump = 0; pump < kPumps; ++pump) {
      for (int bin = kBin; bin < kOverhaul && state_[pump] == State::NoSpare; ++bin) {
        if (due_[bin] != kNever) continue;
        due_[bin] = now_ + kLeadTime;
        state_[pump] = State::Queued;
        queue_.push_back(pump);
      }
    }
    for (; free_crews_ > 0 && !queue_.empty(); queue_.pop_front()) {
      --free_crews_;
      start_repair(queue_.front());
    }
  }

  std::mt19937_64& random_;
  std::normal_distribution<double> normal_;
  double now_ = 0;
  std::array<double, kRestart + 1> due_{};
  std::array<int, kParts> kind_{};
  std::array<State, kParts> state_{};
  std::array<int, kKinds.size()> working_{};
  std::deque<int> queue_;
  int free_crews_ = 2;
};

}  // namespace

int main(int count, char** arguments) {
  const long runs = count > 1 ? std::strtol(arguments[1], nullptr, 10) : 1000;
  std::mt19937_64 random(runs);
  double total = 0;
  for (long run = 0; run < runs; ++run) total += History(random).production();
  fmt::print("Result: {}\n", total / (100 * kHorizon * static_cast<double>(runs)));
}
