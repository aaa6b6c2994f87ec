#pragma once

#include "compiler/readers/documents/answers.h"

namespace relc::documents {

// A field for the answer, and the script that makes every such field work. `label` is HTML.
std::string answer_box(const Answer& answer, const std::string& label,
                       const std::string& time_unit);
std::string answer_script();

}  // namespace relc::documents
