#pragma once

// The last guard of a student's sheet, against conventions that the readers do not know.

#include "compiler/readers/documents/sheet.h"

namespace relc::documents {

// Throws an Error at the first `answer` statement or mark of a solution that the student's sheet
// would show as plain text. Must run on the deep stack.
void refuse_leaks(const Sheet& sheet, pages::Language language);

}  // namespace relc::documents
