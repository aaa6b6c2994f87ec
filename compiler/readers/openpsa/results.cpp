// What an Open-PSA model is as a value, and what it shows when it is run.

#include <fmt/core.h>

#include <algorithm>

#include "compiler/readers/openpsa/writer.h"

namespace relc::openpsa {
namespace {

std::string name_in(const Alignment& alignment, const Phase& phase, const std::string& name) {
  return fmt::format("{}/{}/{}", alignment.element->at("name"), phase.element->at("name"), name);
}

ir::ExprPtr study(const Writer& write, const SystemOptions& options, const char* kind) {
  return write.make(
      ir::Index{write.make(ir::Name{"studies", {options.studies}}), write.text(kind)});
}

// Empty where it is not stated.
std::string unit_of_frequency(const Sequence& sequence) {
  const Definition* parameter = sequence.frequency->target;
  const std::string* unit = parameter != nullptr ? parameter->element->find("unit") : nullptr;
  return unit == nullptr      ? ""
         : *unit == "years-1" ? " per year"
         : *unit == "hours-1" ? " per hour"
         : *unit == "fit"     ? " in FIT"
                              : "";
}

class ReportLowering {
 public:
  ReportLowering(const Definitions& definitions, const ir::Reference& systems,
                 const SystemOptions& options, const Reach& reach)
      : definitions_(definitions),
        studies_(definitions.studies),
        systems_(systems),
        options_(options),
        reach_(reach) {}

  void add_probabilities() {
    std::vector<std::string> names;
    for (const Definition* top : definitions_.top_gates) {
      const Writer write{reach_, top->element->span};
      ir::ExprPtr system =
          write.make(ir::Index{write.make(ir::Name{"Tree", {systems_}}), write.text(top->name)});
      show(names.emplace_back(top->name), write.call("unavailability", list_of(std::move(system))));
    }
    for (const Sequence& sequence : studies_.sequences)
      show(names.emplace_back(sequence.name()), of_sequence("unavailability", sequence));
    add_frequencies();
    for (const Alignment& alignment : studies_.alignments) {
      for (const std::string& name : names) add_phases(alignment, name);
    }
  }

  void add_details() {
    SystemOptions simplified = options_;
    simplified.is_simplified = true;
    for (const Definition* top : definitions_.top_gates) {
      const Writer write{reach_, top->element->span};
      const auto model =
          std::get<ir::ModelLiteral>(lower_system(definitions_, *top, simplified, reach_)->node);
      show("Leading cut sets of " + top->name,
           write.call("openpsa_cuts", list_of(write.make(model))));
      show("Most critical events of " + top->name,
           write.call("openpsa_importances", list_of(write.make(model))));
    }
    for (const Sequence& sequence : studies_.sequences) {
      if (std::ranges::any_of(sequence.paths,
                              [](const Path& path) { return !path.formulas.empty(); }))
        show("Leading cut sets of " + sequence.name(), of_sequence("openpsa_cuts", sequence));
    }
  }

  std::vector<ir::Output> outputs;

 private:
  void show(std::string label, ir::ExprPtr value) {
    const Span span = value->span;
    outputs.emplace_back(ir::Output{span, systems_.module}).node =
        ir::Show{false, std::move(label), std::move(value)};
  }

  ir::ExprPtr of_study(const char* function, const Writer& write, const char* kind,
                       const std::string& name) const {
    return write.call(
        function, list_of(write.make(ir::Index{study(write, options_, kind), write.text(name)})));
  }

  ir::ExprPtr of_sequence(const char* function, const Sequence& sequence) const {
    return of_study(function, {reach_, sequence.element->span}, "sequences", sequence.name());
  }

  void add_frequencies() {
    for (const Sequence& sequence : studies_.sequences) {
      if (sequence.frequency != nullptr)
        show("Frequency of " + sequence.name() + unit_of_frequency(sequence),
             of_sequence("sequence_frequency", sequence));
    }
    for (const Consequence& consequence : studies_.consequences) {
      const Writer write{reach_, consequence.element->span};
      std::set<std::string> units;
      Arguments terms;
      for (const std::size_t member : consequence.sequences) {
        const Sequence& sequence = studies_.sequences[member];
        if (sequence.frequency == nullptr) continue;
        units.insert(unit_of_frequency(sequence));
        terms.push_back(of_sequence("sequence_frequency", sequence));
      }
      if (terms.empty()) continue;
      const bool adds_up = units.size() == 1 && terms.size() == consequence.sequences.size();
      show("Frequency of " + consequence.element->at("name") + (adds_up ? *units.begin() : ""),
           adds_up
               ? write.call("sum", list_of(write.make(ir::Collection{.items = std::move(terms)})))
               : write.text("not known, since its initiating events do not all have a frequency in "
                            "one unit"));
    }
  }

  void add_phases(const Alignment& alignment, const std::string& name) {
    const Writer write{reach_, alignment.element->span};
    Arguments terms;
    for (const Phase& phase : alignment.phases) {
      const std::string own = name_in(alignment, phase, name);
      show(own, of_study("unavailability", write, "phases", own));
      terms.push_back(write.binary(ir::BinaryOp::Multiply, time_fraction(phase, reach_),
                                   of_study("unavailability", write, "phases", own)));
    }
    show(fmt::format("{}/{}", alignment.element->at("name"), name),
         write.call("sum", list_of(write.make(ir::Collection{.items = std::move(terms)}))));
  }

  const Definitions& definitions_;
  const Studies& studies_;
  const ir::Reference& systems_;
  const SystemOptions& options_;
  const Reach& reach_;
};

}  // namespace

ir::ExprPtr lower_systems(const Definitions& definitions, const SystemOptions& options,
                          const Reach& reach) {
  const Writer write{reach, definitions.roots.front().span};
  if (definitions.top_gates.empty()) return study(write, options, "sequences");
  ir::Collection systems{.is_map = true};
  for (const Definition* top : definitions.top_gates) {
    systems.keys.push_back(write.text(top->name));
    systems.items.push_back(lower_system(definitions, *top, options, reach));
  }
  return systems.items.size() == 1 ? std::move(systems.items[0]) : write.make(std::move(systems));
}

ir::ExprPtr lower_studies(const Definitions& definitions, const SystemOptions& options,
                          const Reach& reach) {
  const Writer write{reach, definitions.roots.front().span};
  ir::Collection sequences{.is_map = true};
  for (const Sequence& sequence : definitions.studies.sequences) {
    sequences.keys.push_back(write.text(sequence.name()));
    sequences.items.push_back(lower_system(definitions, sequence, options, reach));
  }
  ir::Collection phases{.is_map = true};
  for (const Alignment& alignment : definitions.studies.alignments) {
    for (const Phase& phase : alignment.phases) {
      SystemOptions in_phase = options;
      in_phase.phase = &phase;
      const auto add = [&](const std::string& name, const auto& event) {
        phases.keys.push_back(write.text(name_in(alignment, phase, name)));
        phases.items.push_back(lower_system(definitions, event, in_phase, reach));
      };
      for (const Definition* top : definitions.top_gates) add(top->name, *top);
      for (const Sequence& sequence : definitions.studies.sequences) add(sequence.name(), sequence);
    }
  }
  return write.make(
      ir::Collection{true, list_of(write.text("sequences"), write.text("phases")),
                     list_of(write.make(std::move(sequences)), write.make(std::move(phases)))});
}

std::vector<ir::Output> lower_report(const Definitions& definitions, const ir::Reference& systems,
                                     const SystemOptions& options, bool with_details,
                                     const Reach& reach) {
  ReportLowering report(definitions, systems, options, reach);
  // Every probability comes before any detail, which may use up the time.
  report.add_probabilities();
  if (with_details) report.add_details();
  return std::move(report.outputs);
}

std::vector<ir::Output> lower_pictures(const Definitions& definitions, const ir::Reference& systems,
                                       const Reach& reach) {
  std::vector<ir::Output> pictures;
  const std::vector<Sequence>& sequences = definitions.studies.sequences;
  for (auto next = sequences.begin(); next != sequences.end();) {
    const Sequence& first = *next;
    const Writer write{reach, first.element->span};
    std::map<std::size_t, Arguments> rows;
    for (; next != sequences.end() && next->initiator == first.initiator; ++next) {
      for (const Path& path : next->paths) {
        Arguments& words = rows[path.number] = list_of(write.text(next->end));
        for (const auto& [event, state] : path.forks) {
          words.push_back(write.text(event));
          words.push_back(write.text(state));
        }
      }
    }
    ir::Collection paths;
    for (auto& row : rows)
      paths.items.push_back(write.make(ir::Collection{.items = std::move(row.second)}));
    pictures.emplace_back(ir::Output{write.span}).node =
        ir::Show{false, "Event tree of " + first.initiator,
                 write.call("openpsa_event_tree",
                            list_of(write.text(first.initiator), write.make(std::move(paths))))};
  }
  constexpr std::size_t kMostTrees = 10;
  for (std::size_t i = 0; i < std::min(definitions.top_gates.size(), kMostTrees); ++i) {
    const Definition& top = *definitions.top_gates[i];
    const Writer write{reach, top.element->span};
    ir::ExprPtr system =
        write.make(ir::Index{write.make(ir::Name{"Tree", {systems}}), write.text(top.name)});
    pictures.emplace_back(ir::Output{write.span, systems.module}).node =
        ir::Show{false, "Fault tree of " + top.name,
                 write.call("report_picture", list_of(std::move(system)))};
  }
  return pictures;
}

}  // namespace relc::openpsa
