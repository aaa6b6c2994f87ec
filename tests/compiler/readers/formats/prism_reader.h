#pragma once

// A reader of as much of PRISM's language as relc writes, which shares no code with the writer.

#include <map>
#include <string>
#include <vector>

namespace relc::testing {

class PrismModel {
 public:
  explicit PrismModel(const std::string& text);

  // The expected total of a reward over [0, t], or its least such total in an mdp.
  double total(const std::string& reward, double t);
  // Throws unless each command and reward is sound by itself in every state, reachable or not.
  void check_whole_ranges();

 private:
  using State = std::vector<int>;
  using Moves = std::map<State, double>;
  using Place = std::size_t;  // of an expression, among the tokens
  struct Branch {
    Place weight = 0;  // 0 for none
    std::vector<std::pair<std::size_t, Place>> updates;
  };
  struct Command {
    int module = 0;
    Place guard = 0;
    std::vector<Branch> branches;
  };
  struct Reward {
    std::string label;
    Place guard = 0;
    Place amount = 0;
  };
  struct Option {
    double reward = 0;
    Moves moves;
  };

  bool take(const std::string& token);
  void expect(const std::string& token);
  Place skip_to(const std::string& end);
  void read_declaration();
  void read_module();
  Command read_command();
  std::string read_label();

  double value(Place place, const State& state);
  double choice(const State& state);
  double binary(std::size_t level, const State& state);
  double atom(const State& state);

  Moves fire(const Command& command, const State& from, const Moves& so_far);
  Moves together(const std::vector<Command>& commands, const State& state);
  std::vector<Option> options(const State& state, const std::string& reward);
  std::vector<State> all_states() const;
  Moves starts();

  std::vector<std::string> tokens_;
  Place at_ = 0;
  std::string type_;
  int module_count_ = 0;
  std::map<std::string, Place> formulas_;
  std::map<std::string, std::size_t> variables_;
  State low_, high_, initial_;
  Place start_condition_ = 0;
  std::map<std::string, std::vector<Command>> commands_;  // by label
  std::map<std::string, std::vector<Reward>> rewards_;
};

}  // namespace relc::testing
