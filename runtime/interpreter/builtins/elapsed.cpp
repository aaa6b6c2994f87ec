#include "runtime/interpreter/builtins/elapsed.h"

#include <fmt/core.h>

#include "runtime/interpreter/builtins/tagged.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using files::DateOrders;

constexpr DateOrders kAnyOrder = 0b111;

struct DateCell {
  DateOrders orders;  // of its column
  int row = 0;
};

// An argument of `elapsed`.
class DateArgument {
 public:
  DateArgument(const NativeCall& call, const char* parameter)
      : call_(call),
        parameter_(parameter),
        given_(call[parameter]),
        cell_(tag_of<std::string, DateCell>(given_)) {
    const Number& number = given_.number();
    const bool is_number = given_.kind() == eval::Kind::Number && number.dimension.power == 0;
    // The serial numbers of the years 1927 to 2119. A smaller number is more likely a mistake.
    if (is_number && number.value >= 10'000 && number.value <= 80'000) return;
    if (const auto* text = given_.as<std::string>()) date_ = files::read_date(*text);
    if (is_number && is_whole(number.value)) date_ = files::read_date(format_number(number.value));
    if (!date_) {
      call.fail(parameter, fmt::format("{} is no date", name()),
                R"(write one as in "2024-03-01", "1 Mar 2024" or "2024-03-01 06:00")");
    }
  }

  bool has_zone() const { return date_ && date_->has_zone; }
  DateOrders orders() const {
    return cell_ != nullptr ? cell_->orders : date_ ? date_->likely : kAnyOrder;
  }

  // Since the day 0 of spreadsheets.
  Number seconds(const DateArgument& other) const {
    if (!date_) {
      // A serial number holds a whole second only to the digits that were saved.
      const Number exact = given_.number() * Number{86400};
      return std::abs(exact.value - std::round(exact.value)) < 0.005
                 ? Number{std::round(exact.value)}
                 : exact;
    }
    const Number whole{static_cast<double>(day(other) * 86400 + date_->seconds)};
    return date_->fraction.empty() ? whole : whole + eval::parse_number("0." + date_->fraction);
  }

 private:
  std::string name() const {
    return eval::quote(given_) + (cell_ != nullptr ? fmt::format(" in row {}", cell_->row) : "");
  }

  std::int64_t day(const DateArgument& other) const {
    if (call_.has("order")) {
      const std::string& order = call_.text("order");
      const auto* known = std::ranges::find(files::kDateOrders, order);
      if (known == files::kDateOrders.end())
        call_.fail("order", R"(`order` is "dmy", "mdy" or "ymd")");
      if (const auto stated = date_->days[known - files::kDateOrders.begin()]) return *stated;
      call_.fail(parameter_, fmt::format("{} is no date in the order \"{}\"", name(), order));
    }
    for (const DateOrders allowed : {kAnyOrder, orders(), orders() & other.orders()}) {
      if (const auto decided = date_->day(allowed)) return *decided;
    }
    call_.fail(parameter_,
               fmt::format("{} does not say which number is the month and which the day", name()),
               R"(give `elapsed` the order: `order = "dmy"`, `"mdy"` or `"ymd"`)");
  }

  const NativeCall& call_;
  const char* parameter_;
  const Value& given_;
  const DateCell* cell_;
  std::optional<files::WrittenDate> date_;  // nothing for a serial number
};

Value elapsed(const NativeCall& call) {
  const DateArgument from(call, "from");
  const DateArgument to(call, "to");
  if (from.has_zone() != to.has_zone()) {
    call.fail(from.has_zone() ? "to" : "from", "this date has no time zone, but the other has one",
              "give both a zone, such as `Z` or `+01:00`, or neither");
  }
  const Number start = from.seconds(to);
  Number duration =
      (to.seconds(from) - start) / Number{call.interpreter().program().seconds_per_unit};
  duration.dimension = {1};
  return duration;
}

}  // namespace

DateColumns::DateColumns(const files::Table& table) : orders_(table.columns.size()) {
  DateOrders of_table = kAnyOrder;
  for (const files::Row& row : table.rows) {
    for (std::size_t column = 0; column < orders_.size(); ++column) {
      const auto date = files::read_date(row.cells[column]);
      if (!date) continue;
      orders_[column] = orders_[column].value_or(kAnyOrder) & date->likely;
      of_table &= date->likely;
    }
  }
  // What a column leaves open, the others may decide.
  for (std::optional<DateOrders>& orders : orders_) {
    if (orders && of_table.any()) orders = of_table;
  }
}

Value DateColumns::text(const files::Row& row, std::size_t column) const {
  const Value plain = row.cells[column];
  const std::optional<DateOrders>& orders = orders_[column];
  return orders ? tagged(plain.shared<std::string>(), DateCell{*orders, row.number}) : plain;
}

void bind_elapsed(eval::NativeTable& table) {
  table["elapsed"] = {elapsed};
}

}  // namespace relc::builtins
