#pragma once

// FLINT and Arb, which are loaded when first used. Only this folder's sources include it.

#include <acb.h>
#include <fmpz_mpoly_factor.h>
#include <gmpxx.h>

namespace relc::algebra {

// Throws if the libraries cannot be loaded.
void* flint_function(const char* name);

// FLINT keeps spare integers and constants for each thread, which would outlast it.
void free_caches_when_thread_ends();

// RELC_FLINT(f)(x) calls the function f of either library.
#define RELC_FLINT(f)                                                                 \
  [] {                                                                                \
    static auto* const function = reinterpret_cast<decltype(f)*>(flint_function(#f)); \
    free_caches_when_thread_ends();                                                   \
    return function;                                                                  \
  }()

class FlintInteger {
 public:
  explicit FlintInteger(const mpz_class& value) {
    RELC_FLINT(fmpz_set_mpz)(&value_, value.get_mpz_t());
  }
  FlintInteger(const FlintInteger&) = delete;
  FlintInteger& operator=(const FlintInteger&) = delete;
  ~FlintInteger() { RELC_FLINT(fmpz_clear)(&value_); }

  const fmpz* get() const { return &value_; }

 private:
  fmpz value_ = 0;
};

}  // namespace relc::algebra
