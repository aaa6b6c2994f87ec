#include "runtime/solvers/markov/coded_vector.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "runtime/support/parallel/cores.h"

namespace relc::markov {
namespace {

constexpr unsigned kSlotBits = 16;
// A larger table would not stay in the cache.
constexpr std::size_t kMostCodes = std::size_t{1} << (kSlotBits - 1);

template <class Code>
constexpr std::size_t kCodesOf = sizeof(Code) == 1 ? 256 : kMostCodes;

}  // namespace

std::vector<double> CodedVector::plain() const {
  if (form_ == Form::Plain) return values_;
  std::vector<double> values(size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = (*this)[i];
  return values;
}

void CodedVector::reserve(std::size_t count) {
  reserved_ = count;
  if (form_ == Form::Plain && values_.size() <= kLongList)
    return values_.reserve(std::min(count, kLongList));
  rearrange([&](auto& entries) { parallel::reserve_large(entries, count); });
}

inline std::size_t CodedVector::code_of(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  auto slot = static_cast<std::uint16_t>(bits * 0x9E3779B97F4A7C15ULL >> (64 - kSlotBits));
  for (; slots_[slot] != 0; ++slot) {
    if (std::bit_cast<std::uint64_t>(values_[slots_[slot] - 1]) == bits) return slots_[slot] - 1;
  }
  values_.push_back(value);
  slots_[slot] = static_cast<std::uint16_t>(values_.size());
  return values_.size() - 1;
}

template <class Code>
std::size_t CodedVector::append_codes(std::span<const double> values, std::vector<Code>& codes) {
  const std::size_t before = codes.size();
  codes.resize(before + values.size());
  Code* __restrict added = codes.data() + before;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t code = code_of(values[i]);
    if (code >= kCodesOf<Code>) {
      codes.resize(before + i);
      return i;
    }
    added[i] = static_cast<Code>(code);
  }
  return values.size();
}

void CodedVector::start_coding() {
  const std::vector<double> values = std::exchange(values_, {});
  form_ = Form::Bytes;
  slots_.assign(std::size_t{1} << kSlotBits, 0);
  parallel::reserve_large(bytes_, reserved_);
  append(values);
}

void CodedVector::widen() {
  if (form_ == Form::Bytes) {
    parallel::reserve_large(shorts_, reserved_);
    shorts_.assign(bytes_.begin(), bytes_.end());
    bytes_ = std::vector<std::uint8_t>();
    form_ = Form::Shorts;
    return;
  }
  std::vector<double> values;
  parallel::reserve_large(values, std::max(reserved_, shorts_.size()));
  for (const std::uint16_t code : shorts_) values.push_back(values_[code]);
  values_ = std::move(values);
  shorts_ = std::vector<std::uint16_t>();
  slots_ = std::vector<std::uint16_t>();
  form_ = Form::Plain;
}

void CodedVector::append(std::span<const double> values) {
  if (form_ == Form::Plain && values_.size() <= kLongList &&
      values_.size() + values.size() > kLongList) {
    const std::size_t fitting = kLongList - values_.size();
    values_.insert(values_.end(), values.data(), values.data() + fitting);
    values = values.subspan(fitting);
    start_coding();
  }
  for (; form_ != Form::Plain; widen()) {
    values = values.subspan(form_ == Form::Bytes ? append_codes(values, bytes_)
                                                 : append_codes(values, shorts_));
    if (values.empty()) return;
  }
  values_.insert(values_.end(), values.begin(), values.end());
}

void CodedVector::set(std::size_t i, double value) {
  for (; form_ != Form::Plain; widen()) {
    const std::size_t code = code_of(value);
    if (form_ == Form::Bytes && code < kCodesOf<std::uint8_t>) {
      bytes_[i] = static_cast<std::uint8_t>(code);
      return;
    }
    if (form_ == Form::Shorts && code < kCodesOf<std::uint16_t>) {
      shorts_[i] = static_cast<std::uint16_t>(code);
      return;
    }
  }
  values_[i] = value;
}

}  // namespace relc::markov
