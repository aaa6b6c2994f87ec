#pragma once

// relc as a library: source text and options in, results and diagnostics out.
//
// Later versions only add to this header: functions, members at the end of a struct, and kinds at
// the end of an enum. It needs C++17.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace relc::api {

struct Options {
  // Names the source in messages. Its extension picks the reader (.md, .tex, .xml, else .rel), and
  // imports are relative to it. The file itself is not read.
  std::string path;
  std::vector<std::string> settings;     // each `name=expression`, which replaces a param
  std::vector<std::string> expressions;  // shown instead of the source's own output
  std::optional<double> tolerance;       // relative
  std::optional<double> timeout;         // seconds
  std::uint64_t seed = 1;
  bool exact = false;
  bool safe = false;
  // Further options of the command, such as "--max-memory=500M" or "--digits=3".
  std::vector<std::string> flags;
};

struct Value {
  enum class Kind { None, Truth, Number, Text, List, Map };

  Kind kind = Kind::None;
  bool truth = false;
  double number = 0;
  double error = 0;           // of the number, absolute
  int time_power = 0;         // 1 for a duration and -1 for a rate, in Outcome::time_unit
  bool is_simulated = false;  // the error is then half of a 95% interval
  std::string text;           // also a state or an action; of an exact number, its fraction
  std::vector<Value> items;   // of a list, or the values of a map
  std::vector<Value> keys;    // of a map; those of a record are its field names

  // The value of a record's field, or null.
  const Value* field(std::string_view name) const;
};

// Lines and columns count from 1, and are 0 where there is no place.
struct Place {
  std::string file;
  int line = 0;
  int column = 0;
};

struct Method {
  enum class ErrorKind { Bound, Estimate, Interval95 };

  std::string function;
  std::string name;
  std::uint64_t states = 0;
  double error = 0;  // relative
  ErrorKind error_kind = ErrorKind::Estimate;
};

// What one output statement gave.
struct Result {
  enum class Kind { Value, Expect, Table, Plot };

  Kind kind = Kind::Value;
  std::string name;
  Place place;
  std::vector<Method> methods;
  Value value;                       // Value
  bool passed = false;               // Expect
  std::vector<std::string> columns;  // Table and Plot
  std::vector<std::vector<Value>> rows;
};

struct Diagnostic {
  // A Limit is an error that lies with a limit or the tolerance, and not with the model.
  enum class Severity { Warning, Error, Limit };

  Severity severity = Severity::Error;
  Place place;
  std::string message;
  std::string hint;
  std::string text;  // as the command prints it, with the line of source
};

struct Outcome {
  int status = 0;  // the command's exit status: 1 a failed `expect`, 2 an error, 3 a limit
  std::vector<Result> results;
  std::vector<Diagnostic> diagnostics;
  std::string time_unit;
  std::string text;  // the results, as the command prints them
  std::string json;  // everything, as `--format json` prints it
};

// Every fault becomes a diagnostic. It prints nothing, and throws only std::bad_alloc. Several
// threads may call it at once.
Outcome run(std::string_view source, const Options& options = {});

// A value for a `param`. A number stands for its shortest decimal form, as under --set.
struct Param {
  Param(std::string param_name, double number);
  Param(std::string param_name, Value given);

  std::string name;
  Value value;
};

// A source that is compiled once, and can then be asked again and again. Several threads may ask
// at once. As with run(), every fault becomes a diagnostic. A `timeout` holds for each question.
class Model {
 public:
  explicit Model(std::string_view source, const Options& options = {});

  // The source's own output statements, or the options' `expressions`.
  Outcome run(const std::vector<Param>& params = {}) const;
  // One expression, which is compiled when it is first asked for.
  Outcome eval(std::string_view expression, const std::vector<Param>& params = {}) const;

 private:
  class Handle;
  std::shared_ptr<Handle> handle_;
};

// "0.1.0".
std::string version();

}  // namespace relc::api
