// The gates of stdlib/dynamic_gates.rel update by instant events, which fire in the order of their
// declaration. So the gates are declared from the bottom up, and the dependencies last.

#include "compiler/readers/galileo/galileo.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "compiler/readers/galileo/dynamic_tree.h"
#include "runtime/support/base/disjoint_sets.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/extension.h"

namespace relc::galileo {
namespace {

using Kind = Element::Kind;
using Codes = std::vector<std::string>;

std::size_t place_in(const Element& gate, const Element& child) {
  return std::ranges::find(gate.children, &child) - gate.children.begin();
}

// Of a number, with its exponent, or of a name.
std::size_t word_length(std::string_view text) {
  const bool is_number = text[0] == '.' || std::isdigit(static_cast<unsigned char>(text[0])) != 0;
  std::size_t end = text.find_first_of("+-*/^()");
  if (is_number && end != std::string_view::npos &&
      is_one_of(text.substr(end - 1, 2), {"e-", "e+", "E-", "E+"}))
    end = text.find_first_of("+-*/^()", end + 1);
  return std::min(end, text.size());
}

class TreeWriter {
 public:
  TreeWriter(const syntax::TranslationRequest& request, Diagnostics& warnings)
      : request_(request),
        warnings_(warnings),
        write_(request),
        tree_(*request.file, request.limits, warnings),
        modules_(tree_.elements.size()) {}

  syntax::ParsedText run() {
    warn_of_order(tree_, warnings_);
    find_spare_modules();
    Codes parameters;
    for (const auto& [name, span] : tree_.params) {
      if (!request_.is_run) parameters.push_back(write_.at(span, write_.name(name)));
      if (request_.is_run)
        write_.add(span, fmt::format("param {} = imported_unset({})", write_.name(name),
                                     write_.text(name)));
    }
    const std::string system = write_.name(request_.name);
    const Span& span = tree_.top->span();
    write_.add(span, fmt::format("system {}({}) {{", system, join(parameters, ", ")));
    auto elements = mapped<const Element*>(tree_.elements, [](const Element& one) { return &one; });
    std::ranges::stable_sort(elements, {}, &Element::height);
    for (const Element* element : elements) {
      if (element->kind == Kind::BasicEvent) write_event(*element);
      if (element->kind != Kind::BasicEvent && element->has_output()) write_gate(*element);
    }
    for (const auto& [place, statement] : latches_) write_.add(place, statement);
    for (const Element& element : tree_.elements) write_dependencies(element);
    write_.add(span, fmt::format("structure {}\n}}", name_of(*tree_.top)));
    if (request_.is_run) write_results(system);
    return write_.parsed();
  }

 private:
  std::string name_of(const Element& element) { return write_.name(element.name); }

  Codes names_of(const std::vector<const Element*>& elements) {
    return mapped<std::string>(elements, [&](const Element* one) { return name_of(*one); });
  }

  std::string value(const Element& element, const std::string& attribute) {
    const Span& whole = element.attributes.at(attribute);
    std::string code;
    for (Span rest = whole; rest.begin < rest.end;) {
      const auto length = static_cast<std::uint32_t>(word_length(rest.text()));
      const Span word{rest.file, rest.begin, rest.begin + std::max(length, 1U)};
      const std::string text(word.text());
      code += length == 0                   ? text
              : tree_.params.contains(text) ? write_.name(text)
                                            : syntax::Translation::number(word);
      rest.begin = word.end;
    }
    return write_.at(whole, "(" + code + ")");
  }

  // A spare's module is all that is connected to it without crossing a spare gate.
  void find_spare_modules() {
    for (const Element& gate : tree_.elements) {
      for (const Element* child : gate.children) {
        if (gate.has_output() && gate.kind != Kind::Spare)
          modules_.join(gate.number, child->number);
      }
    }
    for (const Element& gate : tree_.elements) {
      if (gate.kind != Kind::Spare) continue;
      for (const Element* child : gate.children) {
        const std::size_t module = modules_.leader(child->number);
        if (module == modules_.leader(tree_.top->number)) continue;
        if (const Element* other = spare_of_.emplace(module, child).first->second; other != child) {
          throw Error(gate.span(),
                      fmt::format("the spares `{}` and `{}` overlap", other->name, child->name),
                      "an element may lie under one input of spare gates at most");
        }
      }
      if (claimants_of(*gate.children[0]).size() > 1)
        throw Error(gate.span(),
                    fmt::format("`{}` is the primary of this gate, so it cannot be shared",
                                gate.children[0]->name));
    }
  }

  static std::vector<const Element*> claimants_of(const Element& spare) {
    std::vector<const Element*> gates = spare.parents;
    std::erase_if(gates, [](const Element* gate) { return gate->kind != Kind::Spare; });
    return gates;
  }

  // Null outside the modules of spares.
  const Element* spare_holding(const Element& element) {
    const auto found = spare_of_.find(modules_.leader(element.number));
    return found == spare_of_.end() ? nullptr : found->second;
  }

  // The innermost spare gate under which it is not part of the primary. Null if it is active from
  // the start.
  const Element* gate_awaited_by(const Element& element) {
    const Element* inner = &element;
    for (std::size_t depth = 0; depth <= spare_of_.size(); ++depth) {
      const Element* spare = spare_holding(*inner);
      if (spare == nullptr) return nullptr;
      inner = claimants_of(*spare)[0];
      if (inner->children[0] != spare) break;
    }
    return inner;
  }

  bool is_always_active(const Element& element) { return gate_awaited_by(element) == nullptr; }

  // A module stays active when its gate moves on. A lone event has failed by then.
  std::string is_active(const Element& element) {
    if (is_always_active(element)) return "true";
    const Element& spare = *spare_holding(element);
    const std::string latch = write_.name(spare.name + " is active");
    const bool is_lone = spare.kind == Kind::BasicEvent &&
                         std::ranges::none_of(spare.parents, [](const Element* parent) {
                           return parent->has_output() && parent->kind != Kind::Spare;
                         });
    if (!is_lone && !latched_.insert(&spare).second) return latch + " == 1";
    const std::string used =
        join(mapped<std::string>(claimants_of(spare),
                                 [&](const Element* gate) {
                                   return fmt::format("({} and {} == {})", is_active(*gate),
                                                      name_of(*gate), place_in(*gate, spare));
                                 }),
             " or ");
    if (is_lone) return "(" + used + ")";
    latches_.emplace_back(spare.span(), fmt::format("{} : galileo_Activation({})", latch, used));
    return latch + " == 1";
  }

  std::string dormancy_of(const Element& event) {
    if (event.has("dorm")) return fmt::format("galileo_share({})", value(event, "dorm"));
    const Element* gate = gate_awaited_by(event);
    return gate != nullptr && gate->is_cold ? "0" : "1";
  }

  std::string gate_code(const Element& gate, const Codes& inputs) {
    const std::size_t working = inputs.size() - gate.needed + 1;
    return gate.needed == 1 ? fmt::format("series({})", join(inputs, ", "))
           : working == 1   ? fmt::format("parallel({})", join(inputs, ", "))
                            : fmt::format("k_of_n({}, {})", working, join(inputs, ", "));
  }

  // Whether `element` would work if `event` failed now. `above` are those that it could change.
  std::string would_work(const Element& element, const Element& event,
                         const std::vector<const Element*>& above) {
    if (&element == &event) return "false";
    std::string now = fmt::format("works({})", name_of(element));
    if (std::ranges::count(above, &element) == 0) return now;
    std::string name = write_.name(fmt::format("{} without {}", element.name, event.name));
    if (!supposed_.emplace(&element, &event).second) return name;
    if (element.kind == Kind::Spare) {
      throw Error(element.span(), "a spare gate under `seq` or `mutex` is not supported");
    }
    const Codes inputs = mapped<std::string>(
        element.children, [&](const Element* child) { return would_work(*child, event, above); });
    write_.add(element.span(),
               element.kind == Kind::Vote
                   ? fmt::format("let {} = works({})", name, gate_code(element, inputs))
                   : fmt::format("let {} = {} and ({} == 1 or {})", name, now, name_of(element),
                                 element.kind == Kind::Por ? inputs[0] : join(inputs, " or ")));
    return name;
  }

  // Whether the failure of `event` would break no restriction.
  std::string may_fail(const Element& event) {
    const std::vector<const Element*> above = tree_.at_or_above(event);
    std::string code = has_phases(event) ? write_.name(event.name + " phases") + " == 0" : "true";
    for (const Element* rule : above) {
      if (!rule->is_restriction()) continue;
      const Codes works = mapped<std::string>(
          rule->children, [&](const Element* child) { return would_work(*child, event, above); });
      if (rule->kind == Kind::Mutex)
        code += fmt::format(" and count({}) >= {}", join(works, ", "), works.size() - 1);
      for (std::size_t i = 1; rule->kind == Kind::Sequence && i < works.size(); ++i) {
        if (std::ranges::count(above, rule->children[i]) > 0)
          code += fmt::format(" and ({} or not {})", works[i], works[i - 1]);
      }
    }
    return code;
  }

  bool is_watched(const Element& event) const {
    return std::ranges::any_of(tree_.at_or_above(event), &Element::is_dynamic);
  }

  // As in Storm, only the last phase can be dormant, held back or forced.
  bool has_phases(const Element& event) const { return event.has("phases") && is_watched(event); }

  // It fails as a dependent does, after the start.
  bool is_drawn(const Element& event) const {
    return event.has("prob") && is_watched(event) &&
           !is_one_of(event.attributes.at("prob").text(), {"0", "0.0", "1", "1.0"});
  }

  std::string law_of(const Element& event) {
    if (event.has("shape"))
      return fmt::format("weibull({}, {})", value(event, "shape"), value(event, "rate"));
    if (event.has("mean"))
      return fmt::format("lognormal({}, {})", value(event, "mean"), value(event, "stddev"));
    if (event.has("phases") && !has_phases(event))
      return fmt::format("erlang({}, {})", value(event, "phases"), value(event, "lambda"));
    return "";
  }

  void write_event(const Element& event) {
    if (event.has("repair") && (is_watched(event) || !event.has("lambda") || event.has("phases"))) {
      throw Error(event.attributes.at("repair"),
                  fmt::format("the repair of `{}` is not supported", event.name),
                  "only an exponential event under static gates alone can be repaired");
    }
    if (has_phases(event)) {
      warnings_.add({Severity::Warning, event.span(),
                     fmt::format("as in Storm, dormancy, dependencies and restrictions act only on "
                                 "the last phase of `{}`",
                                 event.name)});
      write_.add(event.span(),
                 fmt::format("{} : galileo_Phases({} - 1, {})", write_.name(event.name + " phases"),
                             value(event, "phases"), value(event, "lambda")));
    }
    write_.add(event.span(), fmt::format("{} : {}", name_of(event), model_of(event)));
  }

  std::string model_of(const Element& event) {
    if (event.has("prob"))
      return fmt::format("BasicEvent({})", is_drawn(event) ? "0" : value(event, "prob"));
    if (event.has("repair"))
      return fmt::format("Repairable({}, {})", value(event, "lambda"), value(event, "repair"));
    const std::string dormancy = dormancy_of(event);
    const bool is_hot =
        dormancy == "1" ||
        (event.has("dorm") && is_one_of(event.attributes.at("dorm").text(), {"1", "1.0"}));
    std::string speed = is_hot || is_always_active(event)
                            ? "1"
                            : fmt::format("(if {} then 1 else {})", is_active(event), dormancy);
    if (const std::string free = may_fail(event); free != "true")
      speed = fmt::format("(if {} then {} else 0)", free, speed);
    const std::string law = law_of(event);
    if (law.empty())
      return fmt::format("Exponential({}{})", value(event, "lambda"),
                         speed == "1" ? "" : " * " + speed);
    return is_watched(event) ? fmt::format("galileo_Life({}, {})", law, speed)
                             : fmt::format("Life({})", law);
  }

  void write_gate(const Element& gate) {
    const Codes inputs = names_of(gate.children);
    if (gate.kind == Kind::Vote)
      return write_.add(gate.span(),
                        fmt::format("let {} = {}", name_of(gate), gate_code(gate, inputs)));
    if (gate.kind != Kind::Spare) {
      return write_.add(gate.span(),
                        fmt::format("{} : Priority{}({})", name_of(gate),
                                    gate.kind == Kind::Pand ? "And" : "Or", join(inputs, ", ")));
    }
    Codes taken;
    for (const Element* spare : gate.children) {
      taken.emplace_back("false");
      for (const Element* rival : claimants_of(*spare)) {
        if (rival != &gate)
          taken.back() += fmt::format(" or {} == {}", name_of(*rival), place_in(*rival, *spare));
      }
    }
    write_.add(gate.span(), fmt::format("{} : SpareGate([{}], [{}])", name_of(gate),
                                        join(inputs, ", "), join(taken, ", ")));
  }

  // One draw decides for all the dependents.
  void write_dependencies(const Element& source) {
    const bool is_dependency = source.kind == Kind::Dependency;
    if (!is_dependency && !is_drawn(source)) return;
    std::string spared =
        is_dependency ? fmt::format("works({})", name_of(*source.children[0])) : "false";
    if (!is_dependency || source.has("pdep")) {
      const std::string draw = write_.name(source.name + " takes effect");
      write_.add(source.span(), fmt::format("{} : BasicEvent({})", draw,
                                            value(source, is_dependency ? "pdep" : "prob")));
      spared += fmt::format(" or works({})", draw);
    }
    const std::vector<const Element*> dependents =
        is_dependency ? source.children : std::vector{&source, &source};
    for (std::size_t i = 1; i < dependents.size(); ++i) {
      const std::string free = may_fail(*dependents[i]);
      write_.add(source.span(),
                 fmt::format("{} : FunctionalDependence({} or not ({}), {})",
                             write_.name(fmt::format("{} on input {}", source.name, i)), spared,
                             free, name_of(*dependents[i])));
    }
  }

  void write_results(const std::string& system) {
    const auto show = [&](const char* measure, const std::string& time) {
      write_.add(tree_.top->span(),
                 fmt::format("show {} = {}({}{})",
                             write_.text(fmt::format("{}({}{})", measure, request_.name, time)),
                             measure, system, time));
    };
    const std::string time = fmt::format(", {}", request_.mission_hours);
    show("mttf", "");
    show("unreliability", time);
    if (std::ranges::any_of(tree_.elements, [](const Element& one) { return one.has("repair"); }))
      show("unavailability", time);
  }

  const syntax::TranslationRequest& request_;
  Diagnostics& warnings_;
  syntax::Translation write_;
  DynamicTree tree_;
  DisjointSets modules_;
  std::map<std::size_t, const Element*> spare_of_;  // by module: the input of spare gates in it
  std::set<const Element*> latched_;
  std::vector<std::pair<Span, std::string>> latches_;
  std::set<std::pair<const Element*, const Element*>> supposed_;
};

}  // namespace

bool is_tree(std::string_view path) {
  return files::extension_of(path) == ".dft";
}

syntax::ParsedText translate(const syntax::TranslationRequest& request, Diagnostics& warnings) {
  return TreeWriter(request, warnings).run();
}

}  // namespace relc::galileo
