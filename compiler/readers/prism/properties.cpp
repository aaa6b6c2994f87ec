#include "compiler/readers/prism/properties.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::prism {
namespace {

struct Interval {
  std::string from = "0";
  std::string to = "inf";
  bool is_moment = false;
};

// A chance and its complement, each computed directly.
struct Measured {
  std::string value;
  std::string complement;
};

bool is_verdict(const ParseNode& expression) {
  const ParseNode& core = core_of(expression);
  if (core.rule == "query") return core.at("threshold").find("sum") != nullptr;
  return is_one_of(core.rule, {"implication", "equivalence", "disjunction", "conjunction",
                               "negation", "equality", "relation"});
}

class PropertyReader {
 public:
  PropertyReader(Declarations& declarations, std::string system)
      : declarations_(declarations),
        write_(declarations.write),
        system_(std::move(system)),
        start_(write_.name("starting state")),
        has_several_starts_(declarations.model.find("initial") != nullptr) {}

  Properties run() {
    for (const ParseNode& file : declarations_.property_files) {
      for (const ParseNode* property : file.all("property")) {
        const ParseNode& expression = property->at("expression");
        const ParseNode* name = property->find("TEXT");
        is_per_start_ = false;
        std::string code = value_of(expression);
        if (is_per_start_)
          code = over_starts(is_verdict(expression) ? "forall" : "range if several", expression);
        const std::string label =
            write_.text(name != nullptr ? name->contents() : expression.text());
        found_.statements.emplace_back(expression.span, fmt::format("show {} = {}", label, code));
      }
    }
    return std::move(found_);
  }

 private:
  std::string value_of(const ParseNode& expression) {
    return declarations_.code(expression,
                              {.reads_state = false, .operator_code = [&](const ParseNode& own) {
                                 return own.rule == "filter" ? filter_code(own) : query_code(own);
                               }});
  }

  std::string constant(const ParseNode& expression) {
    return declarations_.code(expression, {.reads_state = false});
  }

  std::string filter_code(const ParseNode& filter) {
    static const std::map<std::string, std::string> signs{
        {"+", "sum"}, {"&", "forall"}, {"|", "exists"}};
    static const std::vector<std::string> known{"min",    "max",    "avg",   "sum",   "count",
                                                "forall", "exists", "first", "range", "state"};
    const ParseNode& word = filter.children[2];
    const std::string how = signs.contains(word.text()) ? signs.at(word.text()) : word.text();
    if (std::ranges::count(known, how) == 0) {
      throw Error(word.span, fmt::format("the filter `{}` is not supported", how),
                  "the filters are " + quoted_list(known));
    }
    const std::vector<const ParseNode*> arguments = filter.all("expression");
    if (arguments.size() < 2 || core_of(*arguments[1]).text() != "\"init\"") {
      throw Error(filter.span, "a filter over other states than the initial ones is not supported",
                  "make its last argument \"init\"");
    }
    const bool was_per_start = is_per_start_;
    std::string code = over_starts(how, *arguments[0]);
    is_per_start_ = was_per_start;
    return code;
  }

  std::string over_starts(const std::string& how, const ParseNode& expression) {
    const ParseNode& core = core_of(expression);
    const ParseNode* accrual =
        core.rule == "query" && !is_verdict(core) ? core.find("accrual") : nullptr;
    const std::string values =
        accrual != nullptr && accrual->find("'F'") != nullptr
            ? fmt::format("prism_rewards_until({})", until_goal(core, *accrual))
            : fmt::format("[{} for {} in prism_starts({})]", value_of(expression), start_, system_);
    return fmt::format("prism_filter({}, {})", write_.text(how), values);
  }

  std::string model_for(Query query, const std::string& more_arguments = "") {
    found_.queries.push_back(std::move(query));
    return fmt::format("{}({} = {}{})", system_, write_.name(kQuery), found_.queries.size(),
                       more_arguments);
  }

  std::string measure(const char* name, const std::string& arguments) {
    is_per_start_ |= has_several_starts_;
    return fmt::format("{}({}{})", name, arguments,
                       has_several_starts_ ? ", from = " + start_ : "");
  }

  Measured both(const char* name, const char* complement, const std::string& arguments) {
    return {measure(name, arguments), measure(complement, arguments)};
  }

  std::string query_code(const ParseNode& query) {
    const Measured measured =
        query.find("path") != nullptr ? path_chance(query.at("path"))
        : query.find("accrual") != nullptr
            ? Measured{mean_reward(query, query.at("accrual"))}
            : both("unavailability", "availability",
                   model_for({query.span, declarations_.code(query.at("expression"))}));
    const ParseNode& threshold = query.at("threshold");
    if (threshold.find("sum") == nullptr) return measured.value;
    const std::string sign = threshold.children[0].text();
    const std::string bound = constant(threshold.at("sum"));
    const std::string plain = fmt::format("{} {} {}", measured.value, sign, bound);
    if (measured.complement.empty()) return "(" + plain + ")";
    // A chance near 1 is told from 1 by its complement.
    return fmt::format("(if {0} <= 0.5 then {1} else 1 - {0} {2} {3})", bound, plain, sign,
                       measured.complement);
  }

  Interval interval_of(const ParseNode* bound) {
    if (bound == nullptr) return {};
    const std::vector<const ParseNode*> ends = bound->all("sum");
    const std::string sign = bound->children[0].text();
    const std::string first = constant(*ends[0]);
    if (sign == "=" || (ends.size() == 2 && ends[0]->text() == ends[1]->text()))
      return {first, first, true};
    if (sign == "[") return {first, constant(*ends[1])};
    const bool is_strict = declarations_.is_discrete && sign.size() == 1;
    return sign[0] == '<' ? Interval{"0", first + (is_strict ? " - 1" : "")}
                          : Interval{first + (is_strict ? " + 1" : "")};
  }

  Measured path_chance(const ParseNode& path) {
    const std::vector<const ParseNode*> sides = path.all("expression");
    const ParseNode& word = path.children[sides.size() - 1];
    if (!is_one_of(word.text(), {"F", "G", "U"})) {
      throw Error(word.span, fmt::format("the path operator `{}` is not supported", word.text()),
                  "relc reads `F`, `G` and `U`");
    }
    const bool is_always = word.text() == "G";
    const Interval times = interval_of(path.find("bound"));
    const bool is_moment = times.is_moment && sides.size() == 1;
    const std::string model =
        model_for({path.span, (is_always ? "not " : "") + declarations_.code(*sides.back()),
                   sides.size() == 1 ? "false" : "not " + declarations_.code(*sides[0]),
                   is_moment ? "0" : times.from});
    const std::string arguments = fmt::format("{}, {}", model, times.to);
    Measured reached = is_moment ? both("unavailability", "availability", arguments)
                                 : both("unreliability", "reliability", arguments);
    if (is_always) std::swap(reached.value, reached.complement);
    return reached;
  }

  std::string rewards_argument(const ParseNode& query) {
    const std::vector<std::string> names = declarations_.reward_names();
    const ParseNode* name = query.find("TEXT");
    const std::string number = query.find("NUMBER") != nullptr ? query.at("NUMBER").text() : "1";
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (name != nullptr ? names[i] == name->contents() : std::to_string(i + 1) == number)
        return "rewards = " + write_.text(names[i]);
    }
    throw Error(query.span, "the model has no such reward structure",
                names.empty() ? "" : "it has " + quoted_list(names));
  }

  std::string until_goal(const ParseNode& query, const ParseNode& accrual) {
    const std::string goal = declarations_.code(accrual.at("expression"));
    return model_for({query.span, goal, goal}, ", " + rewards_argument(query));
  }

  std::string mean_reward(const ParseNode& query, const ParseNode& accrual) {
    const std::string word = accrual.children[0].text();
    if (word == "F") return measure("prism_reward_until", until_goal(query, accrual));
    const std::string model = fmt::format("{}({})", system_, rewards_argument(query));
    if (word == "S") return measure("expected_cost", model);
    const ParseNode* bound = accrual.find("bound");
    if (bound != nullptr && bound->children[0].text() != (word == "C" ? "<=" : "="))
      throw Error(bound->span, "a reward takes its time as in `C<=t` or `I=t`");
    const std::string t = interval_of(bound).to;
    return word == "C" ? measure("total_cost", fmt::format("{}, {}", model, t))
                       : measure("expected", fmt::format("{}, model => model.{}, {}", model,
                                                         write_.name(kStateReward), t));
  }

  Declarations& declarations_;
  syntax::Translation& write_;
  std::string system_;
  std::string start_;
  bool has_several_starts_;
  bool is_per_start_ = false;  // the code so far reads `start_` outside any filter
  Properties found_;
};

}  // namespace

Properties read_properties(Declarations& declarations, const std::string& system) {
  return PropertyReader(declarations, system).run();
}

}  // namespace relc::prism
