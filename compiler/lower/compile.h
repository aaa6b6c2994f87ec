#pragma once

// From source text to a program that the runtime can run.

#include "compiler/library/library.h"
#include "compiler/syntax/diagnostics.h"
#include "runtime/ir/program.h"

namespace relc {

struct CompileRequest {
  const SourceFile* file = nullptr;
  std::vector<const SourceFile*> settings;     // each `name=expression`, to replace a param
  std::vector<const SourceFile*> expressions;  // shown instead of the file's own output
  bool whole_library = false;                  // also the declarations that nothing reaches
};

// The program must not be run if `diagnostics` has errors.
struct Compilation {
  ir::Program program;
  std::vector<const SourceFile*> files;  // the user's: each after those that it imports
};

// Must run on the deep stack, where the result must also be destroyed.
Compilation compile(const CompileRequest& request, Library& library, SourceSet& sources,
                    Diagnostics& diagnostics);

}  // namespace relc
