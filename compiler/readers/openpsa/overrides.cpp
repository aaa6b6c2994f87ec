// What the `set-…` instructions make of each definition.

#include <fmt/core.h>

#include "compiler/readers/openpsa/system_lowering.h"

namespace relc::openpsa {

void SystemLowering::use_overrides(Overrides own) {
  if (options_.phase != nullptr)
    own.insert(options_.phase->overrides->begin(), options_.phase->overrides->end());
  overrides_ = &*reached_by_.try_emplace(std::move(own)).first;
  expressions_.use_overrides(overrides_->first);
}

const Element* SystemLowering::body_of(const Definition& definition) const {
  const auto set = overrides_->first.find(&definition);
  return set != overrides_->first.end() ? set->second : definition.body;
}

const SystemLowering::Version& SystemLowering::version_of(const Definition& definition) {
  const auto [entry, is_new] = overrides_->second.try_emplace(&definition);
  if (!is_new && !entry->second)
    throw Error(definition.element->span,
                fmt::format("an instruction sets `{}` in terms of itself", definition.name));
  if (!is_new) return *entry->second;
  Version version;
  const Element* body = body_of(definition);
  if (body != definition.body) version.insert(body);
  if (body != nullptr && !overrides_->first.empty()) add_versions(*body, version);
  if (definition.group != nullptr && !overrides_->first.empty()) {
    add_versions(*definition.group->distribution, version);
    for (const Element* factor : definition.group->factors) add_versions(*factor, version);
  }
  return entry->second.emplace(std::move(version));
}

void SystemLowering::add_versions(const Element& element, Version& version) {
  check_depth(element);
  if (element.target != nullptr) {
    const Version& inner = version_of(*element.target);
    version.insert(inner.begin(), inner.end());
  }
  for (const Element& child : element.children) add_versions(child, version);
}

}  // namespace relc::openpsa
