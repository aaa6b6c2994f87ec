#pragma once

// What the C++ library and the Python package both ask their questions of.

#include <clocale>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "compiler/tools/command/compiled_model.h"
#include "relc/relc.h"
#include "runtime/output/results/digits.h"
#include "runtime/support/base/memo.h"

namespace relc {

// The caller's locale may have a decimal comma. This changes the present thread's alone.
class PlainLocale {
 public:
  PlainLocale() : plain_(newlocale(LC_ALL_MASK, "C", nullptr)), outer_(uselocale(plain_)) {}
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() {
    uselocale(outer_);
    freelocale(plain_);
  }

 private:
  locale_t plain_;
  locale_t outer_;
};

// A source with its options, compiled once for each expression that is asked for.
class ModelHandle {
 public:
  struct Reply {
    Outcome outcome;
    int digits = results::kDefaultDigits;
    std::shared_ptr<const void> sources;  // into which the outcome points
  };

  ModelHandle(std::string_view source, const api::Options& options);

  // Without an expression, the source's own output. Every fault becomes a diagnostic. Several
  // threads may ask at once.
  Reply ask(const std::optional<std::string>& expression, const ParamValues& params,
            Progress* progress = nullptr);

 private:
  struct Compiled;

  std::shared_ptr<const Compiled> compiled_for(const std::optional<std::string>& expression,
                                               const RunOptions& options);

  Job job_;
  double seconds_ = 0;  // for each question; 0 for no limit
  int digits_ = results::kDefaultDigits;
  std::optional<Diagnostic> fault_;  // in the options
  std::mutex compiled_mutex_;
  std::map<std::optional<std::string>, std::shared_ptr<const Compiled>> compiled_;
  std::mutex memo_mutex_;
  Memo memo_;
};

}  // namespace relc
