#include "runtime/support/files/dates.h"

#include <algorithm>
#include <chrono>
#include <utility>
#include <vector>

#include "runtime/support/base/sequences.h"
#include "runtime/support/files/ascii.h"

namespace relc::files {
namespace {

// In English, German, French and Spanish.
constexpr std::array<std::string_view, 12> kMonthNames{" january januar janvier enero",
                                                       " february februar février febrero",
                                                       " march märz mrz mars marzo",
                                                       " april avril abril",
                                                       " may mai mayo",
                                                       " june juni juin junio",
                                                       " july juli juillet julio",
                                                       " august août agosto",
                                                       " september septembre septiembre",
                                                       " october oktober octobre octubre",
                                                       " november novembre noviembre",
                                                       " december dezember décembre diciembre"};

bool is_filler(const std::string& word) {
  constexpr std::string_view kWeekdays =
      " monday tuesday wednesday thursday friday saturday sunday";
  return is_one_of(word, {"st", "nd", "rd", "th", "er", "of", "de", "at", "t", "uhr", "年", "月",
                          "日"}) ||
         (word.size() >= 3 && kWeekdays.find(" " + word) != std::string_view::npos);
}

// From 1; 0 unless it begins the names of just one.
int month_named(const std::string& word) {
  const auto begins = [&](std::string_view names) { return names.find(" " + word) != names.npos; };
  if (word.size() < 3 || std::ranges::count_if(kMonthNames, begins) != 1) return 0;
  return static_cast<int>(std::ranges::find_if(kMonthNames, begins) - kMonthNames.begin()) + 1;
}

// Two digits stand for a year from 1969 to 2068, as in POSIX.
std::optional<std::int64_t> days_of(const std::string& year, const std::string& month,
                                    const std::string& day) {
  if ((year.size() != 2 && year.size() != 4) || month.size() > 2 || day.size() > 2)
    return std::nullopt;
  const int number = std::stoi(year);
  const auto date =
      std::chrono::year(year.size() == 4 ? number : number + (number < 69 ? 2000 : 1900)) /
      std::stoi(month) / std::stoi(day);
  if (!date.ok()) return std::nullopt;
  return (std::chrono::sys_days(date) - std::chrono::sys_days(std::chrono::year(1899) / 12 / 30))
      .count();
}

class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : text_(lower_case(text)), rest_(text_) {}

  std::optional<WrittenDate> read() {
    for (skip(); !rest_.empty(); skip()) {
      if (!read_piece()) return std::nullopt;
    }
    if (numbers_.size() == 1 && numbers_[0].size() == 8 && month_ == 0)
      numbers_ = {numbers_[0].substr(0, 4), numbers_[0].substr(4, 2), numbers_[0].substr(6)};
    if (numbers_.size() != (month_ == 0 ? 3 : 2)) return std::nullopt;
    const std::string& first = numbers_.front();
    const std::string& last = numbers_.back();
    const std::string middle = month_ == 0 ? numbers_[1] : std::to_string(month_);
    date_.days = {days_of(last, middle, first),
                  month_ == 0 ? days_of(last, first, middle) : days_of(last, middle, first),
                  days_of(first, middle, last)};
    if (first.size() == 4) date_.days.fill(date_.days[2]);
    if (month_ != 0 && last.size() == 4) date_.days.fill(date_.days[0]);
    for (std::size_t order = 0; order < date_.days.size(); ++order)
      date_.likely[order] = date_.days[order].has_value();
    // A short year comes first only with hyphens, with the word for it, or where nothing else fits.
    const bool may_lead = month_ == 0 && (text_.find("年") != std::string::npos || has_hyphen_);
    if (first.size() < 4 && last.size() < 4 && !may_lead && date_.likely.count() > 1)
      date_.likely[2] = false;
    if (text_.find("年") != std::string::npos) date_.likely &= 0b100;
    return date_.likely.any() ? std::optional(date_) : std::nullopt;
  }

 private:
  bool take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }
  void skip_spaces() {
    while (take(" ") || take("\u00A0") || take("\u202F")) continue;
  }
  void skip() {
    for (skip_spaces(); !rest_.empty() && std::string_view("-/.,").find(rest_[0]) != rest_.npos;
         skip_spaces()) {
      has_hyphen_ |= rest_[0] == '-';
      rest_.remove_prefix(1);
    }
  }
  std::string take_until(std::size_t end) {
    std::string taken(rest_.substr(0, end));
    rest_.remove_prefix(taken.size());
    return taken;
  }
  std::string digits() { return take_until(rest_.find_first_not_of("0123456789")); }

  bool read_piece() {
    if (std::string number = digits(); !number.empty()) {
      if (take(":")) return !std::exchange(has_time_, true) && read_time(number);
      numbers_.push_back(std::move(number));
      return true;
    }
    const std::string word = take_until(rest_.find_first_of("0123456789 -/.,"));
    const int month = month_named(word);
    return month != 0 ? std::exchange(month_, month) == 0 : is_filler(word);
  }

  bool read_time(const std::string& hours) {
    const std::string minutes = digits();
    const std::string seconds = take(":") ? digits() : "00";
    if (hours.size() > 2 || minutes.size() != 2 || seconds.size() != 2) return false;
    if (take(".") || take(",")) date_.fraction = digits();
    int hour = std::stoi(hours);
    skip_spaces();
    const bool is_morning = take("am") || take("a.m.");
    if (is_morning || take("pm") || take("p.m.")) {
      if (hour < 1 || hour > 12) return false;
      hour = hour % 12 + (is_morning ? 0 : 12);
    }
    date_.seconds = (hour * 60 + std::stoi(minutes)) * 60 + std::stoi(seconds);
    return minutes < "60" && seconds <= "60" && date_.seconds <= 86400 && read_zone();
  }

  bool read_zone() {
    skip_spaces();
    date_.has_zone = take("z") || take("utc") || take("gmt");
    const int sign = take("+") ? 1 : take("-") ? -1 : 0;
    if (sign == 0) return true;
    date_.has_zone = true;
    std::string offset = digits();
    offset += take(":") ? digits() : offset.size() <= 2 ? "00" : "";
    if (offset.size() != 3 && offset.size() != 4) return false;
    const int number = std::stoi(offset);
    date_.seconds -= sign * (number / 100 * 3600 + number % 100 * 60);
    return number <= 1400 && number % 100 < 60;
  }

  std::string text_;
  std::string_view rest_;
  std::vector<std::string> numbers_;
  int month_ = 0;  // if it has a name
  bool has_hyphen_ = false;
  bool has_time_ = false;
  WrittenDate date_;
};

}  // namespace

std::optional<std::int64_t> WrittenDate::day(DateOrders allowed) const {
  std::optional<std::int64_t> found;
  for (std::size_t order = 0; order < days.size(); ++order) {
    if (!likely[order] || !allowed[order]) continue;
    if (found && found != days[order]) return std::nullopt;
    found = days[order];
  }
  return found;
}

std::optional<WrittenDate> read_date(std::string_view text) {
  constexpr std::size_t kLongest = 64;
  return text.size() <= kLongest ? DateScanner(text).read() : std::nullopt;
}

}  // namespace relc::files
