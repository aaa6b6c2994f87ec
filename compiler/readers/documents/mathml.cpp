#include "compiler/readers/documents/mathml.h"

#include <dlfcn.h>
#include <duktape.h>
#include <fmt/core.h>

#include <string_view>

#include "compiler/readers/documents/outline.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::embedded {
std::string_view formula_script();
}

namespace relc::documents {

class FormulaSetter::Engine {
 public:
  Engine() : library_(dlopen(RELC_DUKTAPE, RTLD_LAZY), dlclose) {
    if (!library_)
      throw Error("formulas are shown as TeX, since " RELC_DUKTAPE " cannot be loaded",
                  "install the Duktape library");
    heap_ = {find<decltype(duk_create_heap)>("duk_create_heap")(nullptr, nullptr, nullptr, nullptr,
                                                                nullptr),
             find<decltype(duk_destroy_heap)>("duk_destroy_heap")};
    if (!heap_) throw std::bad_alloc();
    evaluate(embedded::formula_script());
  }

  // The script's value or its error, as a text.
  std::string evaluate(std::string_view script) {
    find<decltype(duk_eval_raw)>("duk_eval_raw")(
        heap_.get(), script.data(), script.size(),
        DUK_COMPILE_EVAL | DUK_COMPILE_NOSOURCE | DUK_COMPILE_SAFE | DUK_COMPILE_NOFILENAME);
    std::string value =
        find<decltype(duk_safe_to_lstring)>("duk_safe_to_lstring")(heap_.get(), -1, nullptr);
    find<decltype(duk_pop)>("duk_pop")(heap_.get());
    return value;
  }

 private:
  template <class Function>
  Function* find(const char* name) const {
    return reinterpret_cast<Function*>(dlsym(library_.get(), name));
  }

  std::unique_ptr<void, int (*)(void*)> library_;
  std::unique_ptr<duk_context, void (*)(duk_context*)> heap_{nullptr, nullptr};
};

FormulaSetter::FormulaSetter() = default;
FormulaSetter::~FormulaSetter() = default;

std::string FormulaSetter::mathml(const std::string& tex, bool is_display) {
  if (!engine_) engine_ = std::make_unique<Engine>();
  std::string encoded;
  for (const char byte : tex) encoded += fmt::format("%{:02x}", static_cast<unsigned char>(byte));
  std::string answer =
      percent_decoded(engine_->evaluate(fmt::format("toMathMl('{}', {})", encoded, is_display)));
  if (answer.starts_with("<span")) return answer;
  throw Error("this formula is shown as TeX: " + answer, "formulas may use what KaTeX supports");
}

}  // namespace relc::documents
