#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace gearkin::parse {

inline constexpr int kMostDigits = 19;  // that always fit into 64 bits

// A number as it was printed: digits * 10^exponent. A double would lose the nanoseconds of a Unix time.
struct Decimal {
  std::uint64_t digits = 0;
  int exponent = 0;
  int next_digit = -1;  // the first one that did not fit into `digits`
  bool negative = false;
};

// The whole of `cell` as a number with `mark` before its fraction.
std::optional<Decimal> read_decimal(std::string_view cell, char mark);

// An ISO 8601 date and time, as Unix seconds rounded to nanoseconds. Without a zone it counts as UTC.
// A time of day alone counts from midnight.
std::optional<Decimal> read_date(std::string_view cell);

// number * 10^decimals, rounded half up so that a shift of the origin moves every time alike.
// Empty if that is beyond int64.
std::optional<std::int64_t> to_ticks(const Decimal& number, int decimals);

bool is_whole(const Decimal& number);

// Within a few units in the last place, which is plenty for a voltage.
double to_double(const Decimal& number);

}  // namespace gearkin::parse
