// The members of common-cause groups, as parts.

#include <fmt/core.h>

#include <algorithm>

#include "compiler/readers/openpsa/system_lowering.h"
#include "runtime/support/base/wording.h"

namespace relc::openpsa {

constexpr std::size_t kMostCommonCauses = 100'000;

ir::ExprPtr SystemLowering::any_cause_of(const Definition& member) {
  const CommonCause& group = *member.group;
  const Writer write{reach_, member.element->span};
  Arguments causes;
  for (std::size_t size = 1; size <= group.members.size(); ++size) {
    if (!group.has_level(size)) continue;
    std::vector<bool> is_in(group.members.size() - 1);
    std::fill_n(is_in.begin(), size - 1, true);
    do {
      std::vector<std::string> names;
      for (std::size_t i = 0; i < group.members.size(); ++i) {
        if (i == member.place_in_group || is_in[i < member.place_in_group ? i : i - 1])
          names.push_back(group.members[i]);
      }
      causes.push_back(write.call("fails", list_of(cause(group, names))));
    } while (std::prev_permutation(is_in.begin(), is_in.end()));
  }
  return write.make(ir::Logical{false, std::move(causes)});
}

ir::ExprPtr SystemLowering::cause(const CommonCause& group,
                                  const std::vector<std::string>& members) {
  const Writer write{reach_, group.element->span};
  const std::string name = fmt::format("[{}]", join(members, " "));
  if (!causes_.contains(name)) {
    if (causes_.size() >= kMostCommonCauses) {
      throw LimitError(write.span,
                       fmt::format("this makes more than {} common causes", kMostCommonCauses),
                       "leave out the factors of the higher levels, or use the beta-factor model");
    }
    const Timing timing =
        std::max(expressions_.timing_of(*group.distribution), timing_of_factors(group));
    causes_[name] = add_part(name, write.span, timing, [&](Form form) {
      return write.local(name, share_of(group, members.size(), form));
    });
  }
  return write.local(name, causes_[name]);
}

SystemLowering::Timing SystemLowering::timing_of_factors(const CommonCause& group) {
  Timing timing = Timing::None;
  for (const Element* factor : group.factors)
    timing = std::max(timing, expressions_.timing_of(*factor));
  return timing;
}

int SystemLowering::share_of(const CommonCause& group, std::size_t size, Form form) {
  if (const auto known = shares_.find({&group, size, form}); known != shares_.end())
    return known->second;
  const Writer write{reach_, group.element->span};
  ir::ExprPtr total = expressions_.lower(*group.distribution, form);
  // Each model is linear in the total, so a formula is that of the total times a fixed share.
  const bool is_product = form == Form::Formula && timing_of_factors(group) != Timing::Moves;
  Arguments arguments =
      list_of(write.count(size), write.count(group.members.size()), write.count(1));
  for (const Element* factor : group.factors)
    arguments.push_back(expressions_.lower(*factor, form));
  if (is_product) {
    arguments = list_of(write.operation(group.model, std::move(arguments)), std::move(total));
  } else {
    arguments[2] = std::move(total);
  }
  const int slot =
      bind(fmt::format("{} Q{}", group.members.front(), size),
           write.operation(is_product ? "mul" : group.model, std::move(arguments), form));
  return shares_[{&group, size, form}] = slot;
}

}  // namespace relc::openpsa
