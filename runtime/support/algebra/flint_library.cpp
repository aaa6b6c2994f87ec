#include "runtime/support/algebra/flint_library.h"

#include <dlfcn.h>

#include "runtime/support/base/diagnostic.h"

namespace relc::algebra {

void* flint_function(const char* name) {
  static void* const library = dlopen(RELC_ARB, RTLD_LAZY);
  void* function = library != nullptr ? dlsym(library, name) : nullptr;
  if (function != nullptr) return function;
  throw LimitError("formulas need " RELC_ARB ", which cannot be loaded",
                   "install the libraries FLINT and Arb");
}

void free_caches_when_thread_ends() {
  struct Cleaner {
    void (*clean_up)() = reinterpret_cast<void (*)()>(flint_function("flint_cleanup"));
    ~Cleaner() { clean_up(); }
  };
  thread_local const Cleaner cleaner;
}

}  // namespace relc::algebra
