#include "tests/compiler/readers/formats/prism_reader.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>
#include <stdexcept>

namespace relc::testing {
namespace {

void insist(bool holds, const std::string& message) {
  if (!holds) throw std::runtime_error(message);
}

std::size_t token_length(const std::string& text, std::size_t at) {
  const auto is_word = [&](std::size_t i) { return std::isalnum(text[i]) != 0 || text[i] == '_'; };
  std::size_t length = 0;
  if (std::isdigit(text[at]) != 0) {
    std::stod(text.substr(at, 40), &length);
    return text[at + length - 1] == '.' ? length - 1 : length;
  }
  while (is_word(at + length)) ++length;
  for (const char* pair : {"->", "..", "<=", ">=", "!="}) {
    if (text.compare(at, 2, pair) == 0) return 2;
  }
  return std::max<std::size_t>(length, 1);
}

double combined(const std::string& sign, double a, double b) {
  const bool or_equal = sign.size() == 2 && a == b;
  switch (sign[0]) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return a / b;
    case '|':
      return a != 0 || b != 0 ? 1 : 0;
    case '&':
      return a != 0 && b != 0 ? 1 : 0;
    case '<':
      return a < b || or_equal ? 1 : 0;
    case '>':
      return a > b || or_equal ? 1 : 0;
    default:
      return (a == b) == (sign == "=") ? 1 : 0;
  }
}

}  // namespace

PrismModel::PrismModel(const std::string& text) {
  for (std::size_t at = 0; at < text.size();) {
    if (text.compare(at, 2, "//") == 0) {
      at = text.find('\n', at);
    } else if (std::isspace(text[at]) != 0 || text[at] == '"') {
      ++at;
    } else {
      at += tokens_.emplace_back(text.substr(at, token_length(text, at))).size();
    }
  }
  type_ = tokens_.at(at_++);
  while (at_ < tokens_.size()) read_declaration();
}

bool PrismModel::take(const std::string& token) {
  if (tokens_.at(at_) != token) return false;
  ++at_;
  return true;
}

void PrismModel::expect(const std::string& token) {
  insist(take(token), "expected " + token + " before " + tokens_.at(at_));
}

PrismModel::Place PrismModel::skip_to(const std::string& end) {
  const Place start = at_;
  for (int depth = 0; depth > 0 || !take(end); ++at_)
    depth += tokens_.at(at_) == "(" ? 1 : tokens_[at_] == ")" ? -1 : 0;
  return start;
}

void PrismModel::read_declaration() {
  if (take("module")) return read_module();
  if (take("label")) {
    skip_to(";");
  } else if (take("init")) {
    start_condition_ = skip_to("endinit");
  } else if (take("rewards")) {
    std::vector<Reward>& lines = rewards_[tokens_.at(at_++)];
    while (!take("endrewards"))
      lines.push_back({take("[") ? read_label() : "", skip_to(":"), skip_to(";")});
  } else {
    expect(take("const") ? "int" : "formula");
    const std::string name = tokens_.at(at_++);
    expect("=");
    insist(formulas_.emplace(name, skip_to(";")).second, name + " is declared twice");
  }
}

std::string PrismModel::read_label() {
  if (take("]")) return {};
  std::string label = tokens_.at(at_++);
  expect("]");
  return label;
}

void PrismModel::read_module() {
  ++at_;
  ++module_count_;
  const std::size_t first_variable = low_.size();
  while (!take("endmodule")) {
    if (take("[")) {
      std::vector<Command>& commands = commands_[read_label()];
      for (const Branch& branch : commands.emplace_back(read_command()).branches) {
        for (const auto& update : branch.updates)
          insist(update.first >= first_variable, "a module sets another's variable");
      }
      continue;
    }
    const std::set<std::string> reserved{"A", "E", "array", "minmax", "rate", "Rmaxmin"};
    insist(!reserved.contains(tokens_.at(at_)), tokens_[at_] + " is a keyword");
    variables_[tokens_.at(at_++)] = low_.size();
    expect(":");
    expect("[");
    low_.push_back(static_cast<int>(value(skip_to(".."), {})));
    high_.push_back(static_cast<int>(value(skip_to("]"), {})));
    initial_.push_back(take(";") || !take("init") ? low_.back()
                                                  : static_cast<int>(value(skip_to(";"), {})));
  }
}

PrismModel::Command PrismModel::read_command() {
  Command command{module_count_, skip_to("->")};
  do {
    Branch& branch = command.branches.emplace_back();
    if (tokens_.at(at_) != "true" && tokens_.at(at_ + 2) != "'") branch.weight = skip_to(":");
    if (take("true")) continue;
    do {
      expect("(");
      const std::size_t variable = variables_.at(tokens_.at(at_++));
      expect("'");
      expect("=");
      branch.updates.emplace_back(variable, skip_to(")"));
    } while (take("&"));
  } while (take("+"));
  expect(";");
  return command;
}

double PrismModel::value(Place place, const State& state) {
  std::swap(place, at_);
  const double result = choice(state);
  at_ = place;
  return result;
}

double PrismModel::choice(const State& state) {
  const double condition = binary(0, state);
  if (!take("?")) return condition;
  const double then_value = binary(0, state);
  expect(":");
  const double else_value = choice(state);
  return condition != 0 ? then_value : else_value;
}

double PrismModel::binary(std::size_t level, const State& state) {
  static const std::vector<std::set<std::string>> signs{
      {"|"}, {"&"}, {"=", "!="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/"}};
  if (level == signs.size()) return atom(state);
  if (level == 2 && take("!")) return binary(2, state) == 0 ? 1 : 0;
  double result = binary(level + 1, state);
  while (signs[level].contains(tokens_.at(at_))) {
    const std::string& sign = tokens_[at_++];
    result = combined(sign, result, binary(level + 1, state));
  }
  return result;
}

double PrismModel::atom(const State& state) {
  if (take("-")) return -atom(state);
  const std::string word = tokens_.at(at_) == "(" ? "" : tokens_[at_++];
  if (word == "true" || word == "false") return word == "true" ? 1 : 0;
  if (variables_.contains(word)) return state.at(variables_[word]);
  if (formulas_.contains(word)) return value(formulas_[word], state);
  if (std::isdigit(word[0]) != 0) return std::stod(word);
  expect("(");
  std::vector<double> x{choice(state)};
  while (take(",")) x.push_back(choice(state));
  expect(")");
  if (word == "min") return std::ranges::min(x);
  if (word == "max") return std::ranges::max(x);
  if (word == "pow") return std::pow(x[0], x.at(1));
  if (word == "log") return std::log(x[0]) / std::log(x.at(1));
  insist(word.empty() || word == "floor" || word == "ceil", "unknown name " + word);
  return word.empty() ? x[0] : word == "floor" ? std::floor(x[0]) : std::ceil(x[0]);
}

PrismModel::Moves PrismModel::fire(const Command& command, const State& from, const Moves& so_far) {
  Moves moves;
  double sum = 0;
  for (const Branch& branch : command.branches) {
    const double weight = branch.weight == 0 ? 1 : value(branch.weight, from);
    insist(weight >= 0, "a negative weight");
    sum += weight;
    if (weight == 0) continue;
    for (const auto& [before, earlier_weight] : so_far) {
      State to = before;
      for (const auto& [variable, place] : branch.updates) {
        to[variable] = static_cast<int>(value(place, from));
        insist(low_[variable] <= to[variable] && to[variable] <= high_[variable], "out of range");
      }
      moves[to] += earlier_weight * weight;
    }
  }
  insist(type_ == "ctmc" ? sum > 0 && std::isfinite(sum) : std::abs(sum - 1) < 1e-12,
         "the weights have a wrong sum");
  return moves;
}

// Each module that knows the label takes one command. Empty if one of them cannot.
PrismModel::Moves PrismModel::together(const std::vector<Command>& commands, const State& state) {
  std::map<int, const Command*> picked;
  for (const Command& command : commands) {
    const Command*& own = picked[command.module];
    if (value(command.guard, state) == 0) continue;
    insist(own == nullptr, "overlapping guards");
    own = &command;
  }
  if (std::ranges::any_of(picked, [](const auto& one) { return one.second == nullptr; })) return {};
  Moves moves{{state, 1}};
  for (const auto& one : picked) moves = fire(*one.second, state, moves);
  return moves;
}

std::vector<PrismModel::Option> PrismModel::options(const State& state, const std::string& reward) {
  const auto earned = [&](const std::string& label) {
    double sum = 0;
    for (const Reward& line : rewards_.at(reward)) {
      if ((line.label.empty() || line.label == label) && value(line.guard, state) != 0)
        sum += value(line.amount, state);
    }
    return sum;
  };
  std::vector<Option> found;
  for (const auto& [label, commands] : commands_) {
    if (!label.empty()) found.push_back({earned(label), together(commands, state)});
    for (const Command& command : label.empty() ? commands : std::vector<Command>())
      found.push_back({earned(label), together({command}, state)});
  }
  std::erase_if(found, [](const Option& option) { return option.moves.empty(); });
  insist(type_ == "ctmc" || found.size() == 1 || (type_ == "mdp" && !found.empty()), "no one step");
  if (type_ != "ctmc") return found;
  Option race{earned("")};
  for (const Option& option : found) {
    for (const auto& [to, rate] : option.moves) race.moves[to] += rate;
  }
  return {race};
}

std::vector<PrismModel::State> PrismModel::all_states() const {
  std::vector<State> states;
  for (State state = low_;;) {
    states.push_back(state);
    std::size_t i = 0;
    for (; i < state.size() && ++state[i] > high_[i]; ++i) state[i] = low_[i];
    if (i == state.size()) return states;
  }
}

PrismModel::Moves PrismModel::starts() {
  if (start_condition_ == 0) return {{initial_, 1}};
  Moves found;
  for (const State& state : all_states()) {
    if (value(start_condition_, state) != 0)
      found[state] = value(formulas_.at("start_chance"), state);
  }
  return found;
}

void PrismModel::check_whole_ranges() {
  for (const State& state : all_states()) {
    for (const auto& labelled : commands_) {
      for (const Command& command : labelled.second) together({command}, state);
    }
    for (const auto& named : rewards_) {
      for (const Reward& line : named.second)
        insist(value(line.guard, state) == 0 || std::isfinite(value(line.amount, state)),
               "a reward is not finite");
    }
  }
}

double PrismModel::total(const std::string& reward, double t) {
  std::map<State, std::vector<Option>> graph;
  std::vector<State> open;
  for (const auto& start : starts()) open.push_back(start.first);
  while (!open.empty()) {
    const State state = open.back();
    open.pop_back();
    if (graph.contains(state)) continue;
    for (const Option& option : graph[state] = options(state, reward)) {
      for (const auto& move : option.moves) open.push_back(move.first);
    }
  }
  // Backward induction or, in continuous time, Taylor's series: the sum of t^k Q^(k-1) r / k!.
  const bool is_continuous = type_ == "ctmc";
  Moves current;
  Moves series;
  for (int k = 1; k <= (is_continuous ? 60 : t); ++k) {
    Moves next;
    for (const auto& [state, choices] : graph) {
      for (const Option& option : choices) {
        double sum = !is_continuous || k == 1 ? option.reward : 0;
        for (const auto& [to, weight] : option.moves)
          sum += weight * (current[to] - (is_continuous ? current[state] : 0));
        next[state] = is_continuous          ? sum * t / k
                      : next.contains(state) ? std::min(next[state], sum)
                                             : sum;
      }
      series[state] += next[state];
    }
    current = next;
  }
  double result = 0;
  for (const auto& [state, chance] : starts())
    result += chance * (is_continuous ? series : current)[state];
  return result;
}

}  // namespace relc::testing
