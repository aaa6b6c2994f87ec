#pragma once

// From source text to a program that the runtime can run.

#include "compiler/library/library.h"
#include "compiler/lower/name_log.h"
#include "compiler/syntax/diagnostics.h"
#include "runtime/interpreter/ir/program.h"

namespace relc {

struct CompileRequest {
  const SourceFile* file = nullptr;
  std::vector<const SourceFile*> settings;     // each `name=expression`, to replace a param
  std::vector<const SourceFile*> expressions;  // shown instead of the file's own output
  bool whole_library = false;                  // also the declarations that nothing reaches
  bool with_overview = false;
  // If the file is a document: the code outside its exercises, and then that of each exercise.
  std::vector<std::vector<lower::Excerpt>> excerpts;
  std::vector<const SourceFile*> trees;       // Open-PSA files, instead of `file`
  std::vector<const SourceFile*> properties;  // of a PRISM model
  bool with_tree_details = false;             // their leading cuts and importances
  double mission_hours = openpsa::kUsualMissionHours;
  // If set, the one output is the text of a model in this format; see exports.h.
  std::string export_format;
  const SourceFile* export_level = nullptr;
  Limits limits;
  lower::NameLog* names = nullptr;  // for an editor: it receives the trees and their names
};

// The program must not be run if `diagnostics` has errors.
struct Compilation {
  ir::Program program;
  std::vector<const SourceFile*> files;  // the user's: each after those that it imports
  // Each exercise is a program of its own, so that not even its orders can reach another.
  std::deque<ir::Program> exercises;
  // For a report, and to be run as outputs of `program`.
  std::vector<ir::Output> parameters;
  std::vector<ir::Output> pictures;
};

// Must run on the deep stack, where the result must also be destroyed.
Compilation compile(const CompileRequest& request, Library& library, SourceSet& sources,
                    Diagnostics& diagnostics);

}  // namespace relc
