#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace relc::markov {

// Doubles of which few are distinct, as a chain's rates are. A long list keeps each value once, and
// for each entry a code of one or two bytes. With too many values it is a plain list again.
class CodedVector {
 public:
  template <class Code>
  struct Coded {
    const Code* codes;
    const double* values;

    double operator[](std::size_t i) const { return values[codes[i]]; }
  };

  CodedVector() = default;
  CodedVector(std::vector<double> values) : values_(std::move(values)) {}

  std::size_t size() const {
    return form_ == Form::Plain   ? values_.size()
           : form_ == Form::Bytes ? bytes_.size()
                                  : shorts_.size();
  }
  bool empty() const { return size() == 0; }
  std::size_t bytes_per_entry() const { return static_cast<std::size_t>(form_); }

  double operator[](std::size_t i) const {
    return values_[form_ == Form::Plain ? i : form_ == Form::Bytes ? bytes_[i] : shorts_[i]];
  }
  // For inner loops: calls `read` with something that is indexed without a test of the form.
  template <class Read>
  decltype(auto) visit(const Read& read) const {
    if (form_ == Form::Plain) return read(values_.data());
    if (form_ == Form::Bytes) return read(Coded<std::uint8_t>{bytes_.data(), values_.data()});
    return read(Coded<std::uint16_t>{shorts_.data(), values_.data()});
  }
  std::vector<double> plain() const;

  void reserve(std::size_t count);
  void push_back(double value) {
    if (form_ == Form::Plain && values_.size() != kLongList) return values_.push_back(value);
    append({&value, 1});
  }
  void append(std::span<const double> values);
  void set(std::size_t i, double value);
  void add(std::size_t i, double more) { set(i, (*this)[i] + more); }
  // `change` gets a std::vector of the entries in whatever form they have, and may reorder them.
  template <class Change>
  void rearrange(const Change& change) {
    form_ == Form::Plain   ? change(values_)
    : form_ == Form::Bytes ? change(bytes_)
                           : change(shorts_);
  }

 private:
  enum class Form : std::uint8_t { Bytes = 1, Shorts = 2, Plain = 8 };
  // A shorter one fits in the cache as it is.
  static constexpr std::size_t kLongList = 1 << 16;

  // Adds the value to the table if it is new.
  std::size_t code_of(double value);
  // Gives how many of the values it could take without a change of form.
  template <class Code>
  std::size_t append_codes(std::span<const double> values, std::vector<Code>& codes);
  void start_coding();
  void widen();

  Form form_ = Form::Plain;
  std::vector<double> values_;  // the entries, or the table
  std::vector<std::uint8_t> bytes_;
  std::vector<std::uint16_t> shorts_;
  std::vector<std::uint16_t> slots_;  // a hash table of codes, each plus 1
  std::size_t reserved_ = 0;
};

}  // namespace relc::markov
