#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "compiler/readers/openpsa/expressions.h"

namespace relc::openpsa {

// Declares each thing when the top gate first reaches it. One that reaches something that an
// instruction has set is declared once for each setting.
class SystemLowering {
 public:
  SystemLowering(const Definitions& definitions, const SystemOptions& options, const Reach& reach)
      : definitions_(definitions),
        options_(options),
        reach_(reach),
        expressions_(reach, [this](const Element& name, Form form) {
          return form == Form::Value ? value_of(name) : formula_of(name);
        }) {}

  ir::ExprPtr lower(const Definition& top) {
    return lower(top.name, top.element->span, [&] {
      return Writer{reach_, top.element->span}.local(top.name, slot_of(top));
    });
  }

  ir::ExprPtr lower(const Sequence& sequence) {
    return lower(sequence.name(), sequence.element->span, [&] { return any_path_of(sequence); });
  }

 private:
  using BindingKind = ir::Binding::Kind;
  using Timing = ExpressionLowering::Timing;
  using Version = std::set<const Element*>;

  // systems.cpp
  ir::ExprPtr lower(const std::string& name, const Span& span,
                    const std::function<ir::ExprPtr()>& event);
  int declare_part(const std::string& name, const Span& span, ir::ExprPtr type);
  int declare(BindingKind kind, std::string name, const Span& span, ir::ExprPtr value = nullptr);
  int bind(std::string name, ir::ExprPtr value);
  int add_part(const std::string& name, const Span& span, Timing timing,
               const std::function<ir::ExprPtr(Form)>& chance);
  int slot_of(const Definition& definition);
  // Null unless it is to be simplified away.
  std::optional<bool> certainty(const Definition& event) const;
  int define(const Definition& definition);
  ir::ExprPtr formula_of(const Element& reference);
  ir::ExprPtr value_of(const Element& reference);
  ir::ExprPtr formula(const Element& element);
  ir::ExprPtr vote(const Element& element, Arguments inputs) const;

  // sequences.cpp

  // Paths with the same factors are one case. The cases are exclusive, so one part picks among
  // them.
  ir::ExprPtr any_path_of(const Sequence& sequence);
  ir::ExprPtr any_of(const std::vector<const Path*>& paths, const Writer& write,
                     bool with_formulas = true);
  ir::ExprPtr weight_of(const std::vector<const Path*>& paths, Form form, const Writer& write);

  // overrides.cpp
  void use_overrides(Overrides own);
  const Element* body_of(const Definition& definition) const;
  // The settings in force that a definition depends on.
  const Version& version_of(const Definition& definition);
  void add_versions(const Element& element, Version& version);

  // common_causes.cpp

  // A member occurs with any of the sets of members that hold it. Each set is a part: "[a b]".
  ir::ExprPtr any_cause_of(const Definition& member);
  ir::ExprPtr cause(const CommonCause& group, const std::vector<std::string>& members);
  Timing timing_of_factors(const CommonCause& group);
  int share_of(const CommonCause& group, std::size_t size, Form form);

  // By definition; empty while it is being found.
  using Versions = std::map<const Definition*, std::optional<Version>>;

  const Definitions& definitions_;
  const SystemOptions& options_;
  const Reach& reach_;
  ExpressionLowering expressions_;
  std::shared_ptr<ir::Model> model_ = std::make_shared<ir::Model>();
  int mission_time_ = 0;
  int hours_ = 0;
  ir::Collection moving_events_{.is_map = true};  // their formulas, by name
  std::map<Overrides, Versions> reached_by_;
  std::pair<const Overrides, Versions>* overrides_ = nullptr;  // those in force
  std::unordered_map<const Definition*, std::map<Version, int>> slots_;
  std::map<std::pair<const Definition*, Version>, int> formulas_;
  std::map<const CommonCause*, Version> group_versions_;
  std::unordered_map<std::string, int> causes_;
  std::map<std::tuple<const CommonCause*, std::size_t, Form>, int> shares_;
};

}  // namespace relc::openpsa
