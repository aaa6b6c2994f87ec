#pragma once

// What a report shows without being asked: the value of each param, and a picture of each model.

#include "compiler/lower/names.h"

namespace relc::lower {

class Overview {
 public:
  explicit Overview(LibraryLinker& linker) : linker_(linker) {}

  void add_parameters(const syntax::Node& file, const TopLevel& top);
  void add_pictures(const syntax::Node& file, const TopLevel& top);

  std::vector<ir::Output> parameters;
  std::vector<ir::Output> pictures;

 private:
  // False if the expression means nothing at the top level.
  bool add_picture(const syntax::Node& model, const TopLevel& top);
  // The first time at which the model's reliability or availability is asked for, or null.
  ir::ExprPtr first_time(const syntax::Node& model, const TopLevel& top);

  LibraryLinker& linker_;
  const syntax::Node* file_ = nullptr;
};

}  // namespace relc::lower
