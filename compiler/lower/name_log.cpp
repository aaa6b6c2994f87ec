#include "compiler/lower/name_log.h"

#include <algorithm>

namespace relc::lower {
namespace {

using PlaceKey = std::pair<std::uintptr_t, std::uint32_t>;

PlaceKey key_of(const Span& span) {
  return {reinterpret_cast<std::uintptr_t>(span.file), span.begin};
}

PlaceKey key_of_use(const NameUse& use) {
  return key_of(use.use);
}

PlaceKey key_of_declaration(const syntax::Node* statement) {
  return key_of((*statement)[0].span);
}

}  // namespace

void NameLog::add(const NameUse& use) {
  if (use.use.is_users()) uses_.push_back(use);
}

bool NameLog::is_probed(const Span& use) const {
  return use.file == probe_.file && use.begin <= probe_.begin && probe_.end <= use.end;
}

void NameLog::close(std::deque<std::deque<LoadedFile>> programs) {
  programs_ = std::move(programs);
  for (const std::deque<LoadedFile>& program : programs_) {
    for (const LoadedFile& file : program) {
      files_.push_back(&file);
      for (const syntax::Node& statement : file.parsed.root.children) {
        if (syntax::is_declaration(statement)) declarations_.push_back(&statement);
      }
    }
  }
  std::ranges::stable_sort(uses_, {}, key_of_use);
  std::ranges::stable_sort(declarations_, {}, key_of_declaration);
}

const NameUse* NameLog::find(const Span& use) const {
  const auto found = std::ranges::lower_bound(uses_, key_of(use), {}, key_of_use);
  return found != uses_.end() && found->use == use ? &*found : nullptr;
}

const syntax::Node* NameLog::top_level(const Span& declaration) const {
  const auto found =
      std::ranges::lower_bound(declarations_, key_of(declaration), {}, key_of_declaration);
  return found != declarations_.end() && (**found)[0].span == declaration ? *found : nullptr;
}

}  // namespace relc::lower
