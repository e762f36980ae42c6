#pragma once

#include <map>
#include <set>

#include "base/core/format.hpp"
#include "base/core/text.hpp"
#include "base/json/document.hpp"

namespace crevisim::iodd {

/// The members of a JSON object, laid out for people to read and edit.
class Members {
 public:
  /// `value` is a number, a truth value or JSON.
  template <class Value>
  Members& add(std::string_view key, const Value& value) {
    all_.push_back(formatted("{}: {}", json::literal(key), value));
    return *this;
  }
  Members& add_text(std::string_view key, std::string_view text) { return add(key, json::literal(text)); }

  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] std::string joined_by(std::string_view separator) const { return joined(all_, separator); }
  [[nodiscard]] std::string on_one_line() const { return '{' + joined_by(", ") + '}'; }
  /// For a member of a device.
  [[nodiscard]] std::string on_many_lines() const {
    return all_.empty() ? "{}" : "{\n      " + joined_by(",\n      ") + "\n    }";
  }

 private:
  std::vector<std::string> all_;
};

/// Hands out names such as "switch_point_1", each only once.
class NameGiver {
 public:
  explicit NameGiver(std::set<std::string> taken) : taken_(std::move(taken)) {}

  std::string give(std::string_view text);

 private:
  std::set<std::string> taken_;
  std::map<std::string, std::size_t> last_numbers_;
};

/// Small ASCII letters and digits, with '_' between the words. It may be empty.
std::string plain_name(std::string_view text);
/// As a profile takes it: without control characters, and cut to `most` bytes.
std::string one_line(std::string_view text, std::size_t most);

}  // namespace crevisim::iodd
