#pragma once

#include <array>
#include <charconv>
#include <string>
#include <type_traits>

namespace gearkin {

// Joins the parts of a message. Numbers do not depend on the host's locale; floats get six digits.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::string joined;
  const auto append = [&joined]<class Part>(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part>) {
      std::array<char, 32> digits{};
      char* const first = digits.data();
      if constexpr (std::is_floating_point_v<Part>) {
        joined.append(first,
                      std::to_chars(first, first + digits.size(), part, std::chars_format::general, 6).ptr);
      } else {
        joined.append(first, std::to_chars(first, first + digits.size(), part).ptr);
      }
    } else {
      joined += part;
    }
  };
  (append(parts), ...);
  return joined;
}

}  // namespace gearkin
