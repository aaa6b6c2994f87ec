#pragma once

// Dates as people and spreadsheets write them: 2024-03-01T06:00Z, 1.3.2024, 3/1/24 6:00 PM,
// 1 Mar 2024, March 1st, 2024, 2024年3月1日.

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace relc::files {

// The orders of day, month and year.
inline constexpr std::array<std::string_view, 3> kDateOrders{"dmy", "mdy", "ymd"};
using DateOrders = std::bitset<kDateOrders.size()>;

struct WrittenDate {
  // In each order in which it is a date, the days since 30 December 1899, as spreadsheets count.
  std::array<std::optional<std::int64_t>, kDateOrders.size()> days;
  DateOrders likely;         // those of them that people would mean, unless they say so
  std::int64_t seconds = 0;  // since midnight, less the offset of its zone
  std::string fraction;      // the digits of a second
  bool has_zone = false;

  // Nothing unless the likely orders among `allowed` agree on one.
  std::optional<std::int64_t> day(DateOrders allowed) const;
};

std::optional<WrittenDate> read_date(std::string_view text);

}  // namespace relc::files
