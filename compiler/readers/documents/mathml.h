#pragma once

// TeX formulas as MathML, so that a page needs no script and no font to show them. KaTeX does the
// work, in the JavaScript engine Duktape, which is loaded at the first formula.

#include <memory>
#include <string>

namespace relc::documents {

class FormulaSetter {
 public:
  FormulaSetter();
  ~FormulaSetter();
  FormulaSetter(const FormulaSetter&) = delete;
  FormulaSetter& operator=(const FormulaSetter&) = delete;

  // Throws an Error, without a place, for a formula that cannot be set.
  std::string mathml(const std::string& tex, bool is_display);

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace relc::documents
