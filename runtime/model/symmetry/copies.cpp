#include "runtime/model/symmetry/copies.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <set>

namespace relc::symmetry {
namespace {

using Words = std::vector<std::int64_t>;

// One look at the members that are not set aside. It ends with them sorted into classes, or with
// some that are entangled with others.
class Survey {
 public:
  Survey(const Draft& draft, const std::vector<Member>& members, const std::vector<bool>& is_aside,
         Instants reading)
      : draft_(draft),
        pool_(draft.pool()),
        members_(members),
        reading_(reading),
        signatures_(members.size()),
        instants_(members.size()),
        tangles_(members.size()) {
    found_.member_of_variable.assign(draft.standings.size(), kNobody);
    place_.resize(draft.standings.size());
    for (int member = 0; member < std::ssize(members); ++member) {
      for (int place = 0; place < std::ssize(members[member]) && !is_aside[member]; ++place) {
        found_.member_of_variable[members[member][place]] = member;
        place_[members[member][place]] = place;
      }
    }
    found_.member_of_term.assign(pool_.size(), kNobody);
    shapes_.resize(pool_.size());
    for (const TermId id : model::reachable_terms(pool_, draft.roots())) look_at_term(id);
    entangle({found_.member_of_term[draft.term]});
    for (std::size_t index = 0; index < draft.model.events.size(); ++index) look_at_event(index);
    check_instants();
    check_shared_readings();
  }

  // By member, how often it was met where no copy can be.
  const std::vector<int>& tangles() const { return tangles_; }
  // The sums that have an operand of one shape from every member but one, with that member.
  const std::vector<std::pair<TermId, int>>& sums_of_others() const { return sums_of_others_; }
  int member_of(TermId id) const { return found_.member_of_term[id]; }

  Copies classes(const std::vector<bool>& is_aside) && {
    std::map<std::pair<std::vector<Words>, std::vector<Words>>, std::vector<int>> alike;
    for (int member = 0; member < std::ssize(members_); ++member) {
      if (is_aside[member]) continue;
      signatures_[member].push_back({kChain, draft_.standings[members_[member][0]].chain});
      std::ranges::sort(signatures_[member]);
      alike[{std::move(signatures_[member]), std::move(instants_[member])}].push_back(member);
    }
    for (auto& [signature, copies] : alike) {
      if (copies.size() > 1) found_.classes.push_back(std::move(copies));
    }
    std::ranges::sort(found_.classes);
    return std::move(found_);
  }

 private:
  enum Tag : std::int64_t {
    kChain = -1,
    kOperand = -2,
    kOwnEvent = -3,
    kJointEvent = -4,
    kAggregate = -5,
    kOwnVariable = -6
  };

  void entangle(const std::set<int>& members) {
    for (const int member : members) {
      if (member != kNobody) ++tangles_[member];
    }
  }

  // Terms have one shape if they differ only in whose variables they read, and in how they word a
  // fault.
  void look_at_term(TermId id) {
    const model::Term& term = pool_[id];
    int& member = found_.member_of_term[id];
    std::set<int> met;
    for (const TermId operand : term.operands) met.insert(member_of(operand));
    if (term.op == Op::Variable) met = {found_.member_of_variable[term.detail]};
    met.erase(kNobody);
    if (met.size() == 1) member = *met.begin();

    const bool has_detail = term.op == Op::Constant || term.op == Op::Variable ||
                            term.op == Op::KthLargest || term.op == Op::Connected;
    Words shape;
    for (const TermId operand : term.operands) shape.push_back(shapes_[operand]);
    if (is_aggregating(term.op) || term.op == Op::Equal) std::ranges::sort(shape);
    shape.insert(shape.end(), {static_cast<std::int64_t>(term.op), has_detail ? term.detail : 0,
                               std::bit_cast<std::int64_t>(term.value)});
    if (term.op == Op::Variable && member != kNobody) shape = {kOwnVariable, place_[term.detail]};
    if (met.size() > 1) {
      shape = {kAggregate, id};
      is_aggregating(term.op) ? note_aggregate(id, met) : entangle(met);
    }
    shapes_[id] = shape_numbers_.try_emplace(std::move(shape), shape_numbers_.size()).first->second;
  }

  void note_aggregate(TermId id, const std::set<int>& met) {
    const model::Term& term = pool_[id];
    std::set<std::int64_t> shapes;
    std::size_t count = 0;
    for (const TermId operand : term.operands) {
      if (member_of(operand) == kNobody) continue;
      signatures_[member_of(operand)].push_back({kOperand, id, shapes_[operand]});
      shapes.insert(shapes_[operand]);
      ++count;
    }
    if (term.op != Op::Sum || !term.range.whole || term.range.may_fault ||
        !std::isfinite(term.range.high - term.range.low) || shapes.size() > 1 ||
        count != met.size() || count + 1 != members_.size())
      return;
    int missing = 0;
    while (met.contains(missing)) ++missing;
    sums_of_others_.emplace_back(id, missing);
  }

  // `met` takes in the members whose variables it reads.
  void describe(const model::Assignment& assignment, Words& words, std::set<int>& met) const {
    const bool is_own = found_.member_of_variable[assignment.variable] != kNobody;
    words.insert(words.end(), {is_own ? -1 - place_[assignment.variable] : assignment.variable,
                               std::ssize(assignment.outcomes)});
    for (const model::Outcome& outcome : assignment.outcomes) {
      words.insert(words.end(), {shapes_[outcome.position], shapes_[outcome.chance]});
      met.insert({member_of(outcome.position), member_of(outcome.chance)});
    }
    met.insert(found_.member_of_variable[assignment.variable]);
    met.erase(kNobody);
  }

  void look_at_event(std::size_t index) {
    const model::Event& event = draft_.model.events[index];
    std::set<int> met{member_of(event.guard), member_of(event.timing.intensity),
                      member_of(event.cost)};
    met.erase(kNobody);
    const std::set<int> deciding = met;
    Words words{kOwnEvent, shapes_[event.guard], shapes_[event.timing.intensity],
                shapes_[event.cost]};
    for (const model::Assignment& assignment : event.assignments) describe(assignment, words, met);
    found_.member_of_event.push_back(met.size() == 1 ? *met.begin() : kNobody);
    if (met.size() > 1) {
      entangle(deciding);
      look_at_joint_event(index);
    } else if (met.size() == 1 && event.timing.kind == Trigger::Rate) {
      signatures_[*met.begin()].push_back(std::move(words));
    } else if (met.size() == 1 && is_private(event, *met.begin())) {
      instants_[*met.begin()].push_back(std::move(words));
      first_private_ = std::min(first_private_, index);
      last_private_ = index;
    } else {
      entangle(met);
    }
  }

  // What it does to each member may depend on that member's state, but not on chance.
  void look_at_joint_event(std::size_t index) {
    std::map<int, Words> by_member;
    for (const model::Assignment& assignment : draft_.model.events[index].assignments) {
      const int member = found_.member_of_variable[assignment.variable];
      std::set<int> met;
      describe(assignment,
               by_member.try_emplace(member, Words{kJointEvent, static_cast<std::int64_t>(index)})
                   .first->second,
               met);
      if (member == kNobody || met.size() > 1 || assignment.outcomes.size() > 1) entangle(met);
    }
    by_member.erase(kNobody);
    for (auto& [member, words] : by_member) signatures_[member].push_back(std::move(words));
  }

  std::set<int> members_touched_by(const model::Event& event) const {
    std::set<int> touched;
    for (const int variable : model::variables_of(pool_, model::terms_of(event)))
      touched.insert(found_.member_of_variable[variable]);
    for (const model::Assignment& assignment : event.assignments)
      touched.insert(found_.member_of_variable[assignment.variable]);
    return touched;
  }

  // An instant event that is one member's own affair, so that it does not matter who goes first.
  bool is_private(const model::Event& event, int member) const {
    const auto is_certain = [&](const model::Assignment& assignment) {
      return assignment.outcomes.size() == 1 &&
             found_.member_of_variable[assignment.variable] == member;
    };
    std::set<int> touched = members_touched_by(event);
    if (reading_ == Instants::ReadShared) touched.erase(kNobody);
    return event.timing.kind == Trigger::Instant && !event.is_instant_action &&
           std::ranges::all_of(event.assignments, is_certain) && touched == std::set{member};
  }

  // Nor may what they read in common change between the turns of two members.
  void check_shared_readings() {
    if (reading_ == Instants::ReadOwn) return;
    const std::vector<model::Event>& events = draft_.model.events;
    std::vector<TermId> read;
    std::set<int> written;
    bool has_one_between = false;
    for (std::size_t index = 0; index < events.size(); ++index) {
      if (events[index].timing.kind == Trigger::Rate) continue;
      if (found_.member_of_event[index] != kNobody) {
        for (const TermId id : model::terms_of(events[index])) read.push_back(id);
        continue;
      }
      has_one_between = has_one_between || (first_private_ < index && index < last_private_);
      for (const model::Assignment& assignment : events[index].assignments)
        written.insert(assignment.variable);
    }
    const auto changes = [&](int variable) { return written.contains(variable); };
    if (!has_one_between || std::ranges::none_of(model::variables_of(pool_, read), changes)) return;
    for (std::size_t member = 0; member < tangles_.size(); ++member)
      tangles_[member] += instants_[member].empty() ? 0 : 1;
  }

  // No other event may come between the members' own instant ones, and see who went first.
  void check_instants() {
    for (std::size_t index = 0; index < last_private_; ++index) {
      const model::Event& event = draft_.model.events[index];
      if (event.timing.kind == Trigger::Rate || found_.member_of_event[index] != kNobody) continue;
      for (const int member : members_touched_by(event)) {
        if (member != kNobody && !instants_[member].empty()) ++tangles_[member];
      }
    }
  }

  const Draft& draft_;
  const TermPool& pool_;
  const std::vector<Member>& members_;
  Instants reading_;
  Copies found_;
  std::vector<int> place_;  // of each variable in its member
  std::vector<std::int64_t> shapes_;
  std::map<Words, std::int64_t> shape_numbers_;
  std::vector<std::vector<Words>> signatures_;
  std::vector<std::vector<Words>> instants_;  // in their order
  std::vector<int> tangles_;
  std::vector<std::pair<TermId, int>> sums_of_others_;
  std::size_t first_private_ = ~std::size_t{0};
  std::size_t last_private_ = 0;
};

void complete_sums(Draft& draft, const Survey& survey, const std::vector<Member>& members) {
  TermPool& pool = draft.pool();
  std::unordered_map<TermId, TermId> completed;
  for (const auto& [sum, missing] : survey.sums_of_others()) {
    std::vector<TermId> operands = pool[sum].operands;
    const TermId sample =
        *std::ranges::find_if(operands, [&](TermId id) { return survey.member_of(id) != kNobody; });
    std::unordered_map<TermId, TermId> renamed;
    for (std::size_t place = 0; place < members[missing].size(); ++place)
      renamed[draft.model.variables[members[survey.member_of(sample)][place]].term] =
          draft.model.variables[members[missing][place]].term;
    const TermId own = model::substitute(pool, {&sample, 1}, renamed)[0];
    operands.push_back(own);
    const TermId rest = pool.make(Op::Sum, {pool.make(Op::Sum, std::move(operands)),
                                            pool.make(Op::Product, {pool.constant(-1), own})});
    completed[sum] = pool.make(Op::Max, {pool.bound_of(pool[sum].range, false), rest});
  }
  draft.substitute(std::move(completed));
}

bool can_be_counted(const Draft& draft, const Member& member) {
  return std::ranges::all_of(member, [&](int index) {
    const model::Variable& variable = draft.model.variables[index];
    return !variable.initial_law && variable.initial.size() == 1 &&
           draft.standings[index].chain == draft.standings[member[0]].chain;
  });
}

}  // namespace

// One part that all the others read entangles them all, so the worst go aside first.
Copies find_copies(Draft& draft, const std::vector<Member>& members, Instants instants) {
  constexpr int kCarefulRounds = 4;
  std::vector<bool> is_aside;
  is_aside.reserve(members.size());
  for (const Member& member : members) is_aside.push_back(!can_be_counted(draft, member));
  for (int round = 0;; ++round) {
    Survey survey(draft, members, is_aside, instants);
    if (round == 0 && survey.sums_of_others().size() >= members.size()) {
      complete_sums(draft, survey, members);
      continue;
    }
    const int worst = std::ranges::max(survey.tangles());
    if (worst == 0) return std::move(survey).classes(is_aside);
    for (std::size_t member = 0; member < members.size(); ++member) {
      if (survey.tangles()[member] >= (round < kCarefulRounds ? worst : 1)) is_aside[member] = true;
    }
  }
}

}  // namespace relc::symmetry
