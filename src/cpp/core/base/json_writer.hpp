#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>
#include <type_traits>

namespace gearkin {

// Writes JSON in one line. A number that is not finite becomes null; the others read back exactly.
class JsonWriter {
 public:
  void null() { begin_value() += "null"; }

  template <class Value>
  void value(const Value& value) {
    if constexpr (std::is_same_v<Value, bool>) {
      begin_value() += value ? "true" : "false";
    } else if constexpr (std::is_arithmetic_v<Value>) {
      if (!std::isfinite(static_cast<double>(value))) {
        null();
        return;
      }
      std::array<char, 32> digits{};
      // Adding zero turns -0 into 0, which is what any reader would make of it.
      begin_value().append(digits.data(),
                           std::to_chars(digits.data(), digits.data() + digits.size(), value + 0).ptr);
    } else if constexpr (std::is_invocable_v<Value>) {
      value();
    } else {
      string(value);
    }
  }

  // The value is a number, a text, or a function that writes one value.
  void member(std::string_view key, const auto& content) {
    string(key);
    text_ += ':';
    value(content);
  }

  void object(const auto& write_members) {
    begin_value() += '{';
    write_members();
    text_ += '}';
  }

  void array(const auto& items, const auto& write_item) {
    begin_value() += '[';
    for (const auto& item : items) {
      write_item(item);
    }
    text_ += ']';
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string& begin_value() {
    if (!text_.empty() && text_.back() != '{' && text_.back() != '[' && text_.back() != ':') {
      text_ += ',';
    }
    return text_;
  }

  // Only the core's own texts are written, and they hold no control characters.
  void string(std::string_view content) {
    begin_value() += '"';
    for (const char letter : content) {
      if (letter == '"' || letter == '\\') {
        text_ += '\\';
      }
      text_ += letter;
    }
    text_ += '"';
  }

  std::string text_;
};

}  // namespace gearkin
