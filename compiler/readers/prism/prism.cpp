#include "compiler/readers/prism/prism.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/readers/prism/commands.h"
#include "compiler/readers/prism/properties.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/extension.h"

namespace relc::prism {
namespace {

class SystemWriter {
 public:
  explicit SystemWriter(const syntax::TranslationRequest& request)
      : request_(request),
        write_(request),
        declarations_(request, write_),
        span_(declarations_.model.at("kind").span) {}

  syntax::ParsedText run() {
    const std::string name = write_.name(request_.name);
    const Properties properties = read_properties(declarations_, name);
    write_.add(span_, fmt::format("system {}({}) {{", name, join(parameters(), ", ")));
    write_requirements();
    write_variables();
    write_queries(properties.queries);
    write_commands(declarations_);
    write_names();
    write_.add(span_, "}");
    for (const auto& [span, statement] : properties.statements) write_.add(span, statement);
    return write_.parsed();
  }

 private:
  std::string constant(const ParseNode& expression, const Module* module = nullptr) {
    return declarations_.code(expression, {.module = module, .reads_state = false});
  }

  // Those without a value come first. If the model is run, it writes them as params instead.
  std::vector<std::string> parameters() {
    std::vector<std::string> open;
    std::vector<std::string> defined;
    for (const ParseNode* declaration : declarations_.constants) {
      const std::string own = declaration->at("NAME").text();
      const std::string name = write_.at(declaration->at("NAME").span, write_.name(own));
      const ParseNode* value = declaration->find("expression");
      const std::string code =
          value != nullptr ? constant(*value) : fmt::format("imported_unset({})", write_.text(own));
      if (request_.is_run) {
        write_.add(declaration->span, fmt::format("param {} = {}", name, code));
      } else {
        (value != nullptr ? defined : open)
            .push_back(value != nullptr ? fmt::format("{} = {}", name, code) : name);
      }
    }
    for (const auto& [own, span] : declarations_.set_constants)
      write_.add(span, fmt::format("param {} = none", write_.name(own)));
    const std::vector<std::string> rewards = declarations_.reward_names();
    defined.push_back(fmt::format("*, rewards = {}, {} = 0",
                                  write_.text(rewards.empty() ? "" : rewards[0]),
                                  write_.name(kQuery)));
    open.insert(open.end(), defined.begin(), defined.end());
    return open;
  }

  void write_requirements() {
    for (const ParseNode* declaration : declarations_.model.all("constant")) {
      if (!is_one_of(declaration->children[1].rule, {"'int'", "NAME"}) ||
          declaration->find("'const'") == nullptr)
        continue;
      const std::string own = declaration->at("NAME").text();
      write_.add(declaration->span,
                 fmt::format("require prism_is_int({}, {})", write_.name(own), write_.text(own)));
    }
    const auto names = mapped<std::string>(
        declarations_.reward_names(), [&](const std::string& own) { return write_.text(own); });
    write_.add(span_, fmt::format("require prism_has_rewards(rewards, [{}])", join(names, ", ")));
  }

  std::string end_of(const Variable& variable, std::size_t which) {
    const std::vector<const ParseNode*> ends = variable.declaration->all("expression");
    return ends.empty() ? std::to_string(which) : constant(*ends[which], variable.module);
  }

  std::string range_of(const Variable& variable) {
    return end_of(variable, 0) + ".." + end_of(variable, 1);
  }

  void write_variable(const Variable& variable, const std::string& initial) {
    write_.add(variable.declaration->span, fmt::format("{} : {} = {}", write_.name(variable.name),
                                                       range_of(variable), initial));
  }

  void write_variables() {
    const std::vector<const ParseNode*> conditions = declarations_.model.all("initial");
    for (const Variable& variable : declarations_.variables) {
      const ParseNode* start = variable.declaration->find("start");
      if (conditions.size() > (start != nullptr ? 0 : 1))
        throw Error(conditions.back()->span, "the initial states are given twice");
      if (!conditions.empty()) continue;
      write_variable(variable, start != nullptr
                                   ? constant(start->at("expression"), variable.module) + " + 0"
                                   : end_of(variable, 0));
    }
    if (!conditions.empty()) write_starts(*conditions[0]);
  }

  // The initial states are equally likely, unless the formula that `relc export` writes weighs
  // them. Variables that are tied together are set by a draw from the list of their joint values,
  // and the others are independent.
  void write_starts(const ParseNode& initial) {
    const ParseNode& condition = core_of(initial.at("expression"));
    std::map<std::string, std::string> own_conditions;
    std::set<std::string> tied;
    std::string joint_condition = "true";
    for (const ParseNode* conjunct :
         condition.rule == "conjunction" ? condition.all("negation") : std::vector{&condition}) {
      std::set<std::string> read;
      const std::string code = declarations_.code(*conjunct, {.variables_read = &read});
      (read.size() == 1 ? own_conditions[*read.begin()] : joint_condition) += " and " + code;
      if (read.size() > 1) tied.merge(read);
    }
    std::string weight = "1";
    for (const ParseNode* formula : declarations_.model.all("formula")) {
      if (formula->at("NAME").text() == "start_chance")
        weight = declarations_.code(formula->at("expression"), {.variables_read = &tied});
    }
    std::vector<std::string> names;
    std::vector<std::string> loops;
    for (const Variable& variable : declarations_.variables) {
      const std::string name = write_.name(variable.name);
      const std::string values = fmt::format("[{0} for {0} in {1} if true{2}]", name,
                                             range_of(variable), own_conditions[variable.name]);
      if (tied.contains(variable.name)) {
        names.push_back(name);
        loops.push_back(fmt::format(", {} in {}", name, values));
      }
      write_variable(variable,
                     write_.at(initial.span,
                               fmt::format("prism_any_of({})", tied.contains(variable.name)
                                                                   ? "[" + end_of(variable, 0) + "]"
                                                                   : values)));
    }
    const std::string starts = write_.name("initial states");
    const std::string drawn = write_.name("initial state");
    write_.add(initial.span, fmt::format("let {} = [[{}, [{}]] for {} in [0]{} if {}]", starts,
                                         weight, join(names, ", "), write_.name("once only"),
                                         join(loops, ""), joint_condition));
    write_.add(initial.span, fmt::format("require len(prism_any_of(1..len({}))) > 0", starts));
    if (names.empty()) return;
    for (std::size_t i = 0; i < names.size(); ++i)
      names[i] += fmt::format(" = [start[1][{}] for start in {}][{} - 1]", i, starts, drawn);
    write_.add(initial.span,
               fmt::format("{0} : 0..len({1}) = prism_weighted([start[0] for start in {1}])\n"
                           "event start {{ instant; when {0} > 0; set {0} = 0, {2} }}",
                           drawn, starts, join(names, ", ")));
  }

  void write_queries(const std::vector<Query>& queries) {
    const std::string number = write_.name(kQuery);
    const auto let = [&](const char* name, std::string Query::*field, const char* otherwise) {
      std::string cases;
      for (std::size_t i = 0; i < queries.size(); ++i)
        cases += fmt::format("if {} == {} then {} else ", number, i + 1,
                             write_.at(queries[i].span, queries[i].*field));
      write_.add(span_, fmt::format("let {} = {}{}", write_.name(name), cases, otherwise));
      return write_.name(name);
    };
    const std::string stopped = let(kStopped, &Query::stop, "false");
    std::string goal = let("is at the goal", &Query::goal, "false");
    const auto waits =
        std::ranges::find_if(queries, [](const Query& one) { return one.opening != "0"; });
    if (waits != queries.end()) {
      const std::string opening = let("opening time", &Query::opening, "0");
      const std::string age = write_.name("time so far");
      const std::string last =
          declarations_.is_discrete ? opening : "ceil(min(1, " + opening + "))";
      write_.add(waits->span,
                 fmt::format("{0} : 0..{1} = 0\nif {2} > 0 {{ event opening {{ {3}; when {0} < {1} "
                             "and not {4}; set {0} = {0} + 1 }} }}",
                             age, last, opening,
                             declarations_.is_discrete ? "prob 1" : "at " + opening, stopped));
      goal += fmt::format(" and {} == {}", age, last);
    }
    // The label is the one that `relc export` writes.
    const auto works = declarations_.labels.find("up");
    const std::string otherwise =
        works == declarations_.labels.end()
            ? ""
            : fmt::format(" else {{ works when {} }}",
                          declarations_.code(works->second->at("expression")));
    write_.add(span_, fmt::format("if {} > 0 {{ fails when {} }}{}", number, goal, otherwise));
    write_.add(span_,
               fmt::format("let {0} = {1}\ncost if {2} then 0 else {0}", write_.name(kStateReward),
                           reward_code(declarations_, std::nullopt), stopped));
  }

  void write_names() {
    for (const ParseNode& item : declarations_.model.children) {
      if (item.rule != "formula" && item.rule != "label") continue;
      std::string name = item.children[1].contents();
      if (item.rule == "label" && (declarations_.is_declared(name) || name == "rewards"))
        name += "_label";
      write_.add(item.span, fmt::format("let {} = {}", write_.name(name),
                                        declarations_.code(item.at("expression"))));
    }
  }

  const syntax::TranslationRequest& request_;
  syntax::Translation write_;
  Declarations declarations_;
  Span span_;
};

}  // namespace

bool is_model(std::string_view path) {
  return is_one_of(files::extension_of(path), {".prism", ".pm", ".sm", ".nm"});
}

bool is_properties(std::string_view path) {
  return is_one_of(files::extension_of(path), {".props", ".csl", ".pctl"});
}

syntax::ParsedText translate(const syntax::TranslationRequest& request) {
  return SystemWriter(request).run();
}

}  // namespace relc::prism
