#include "devices/plc/notation.hpp"

#include <algorithm>
#include <cfloat>
#include <charconv>
#include <cmath>

#include "base/core/error.hpp"
#include "base/core/time.hpp"
#include "devices/plc/literals.hpp"

namespace crevisim::plc {
namespace {

class VariableNotation final : public Notation {
 public:
  VariableNotation(Kind kind, std::shared_ptr<const Labels> labels) : kind_(kind), labels_(std::move(labels)) {}

  [[nodiscard]] double number_for(std::string_view text) const override {
    const auto number = any_number(trim(text));
    if (!number && labels_) fail("unknown value {}; {}", quote(text), suggest(text, labels_->names()));
    if (!number)
      fail("{} is no {}{}", quote(text), name_of(kind_, kind_names),
           is_duration(kind_) ? R"(; write it like "500ms")" : "");
    if (is_real(kind_)) return std::abs(*number) <= FLT_MAX ? as_people_write_it(*number, kind_) : *number;
    if (*number != std::floor(*number))
      fail("{} has a fraction, and {} has none", quote(text), name_of(kind_, kind_names));
    if (std::abs(*number) >= 0x1p53) fail("{} is past 2^53, the limit of whole numbers in a signal", quote(text));
    return *number;
  }

  [[nodiscard]] std::string text_for(double number) const override {
    if (!(std::abs(number) < 0x1p63)) return "";
    TextBuffer buffer;
    const auto value = static_cast<Cell>(number);
    if (labels_) return std::string(labels_->name_of(value));
    return is_temporal(kind_) && value >= 0 ? std::string(text_of(value, kind_, buffer)) : "";
  }

 private:
  [[nodiscard]] std::optional<double> any_number(std::string_view text) const {
    if (const auto whole = parse_integer(text)) return static_cast<double>(*whole);
    const auto measure = split_measure(text);
    if (measure && measure->unit.empty()) return measure->number;
    if (const auto value = labels_ ? labels_->value_of(text.substr(text.find_last_of(".#") + 1)) : std::nullopt)
      return static_cast<double>(*value);
    std::string_view rest = is_temporal(kind_) ? text.substr(text.find('#') + 1) : text;
    const std::optional<std::uint64_t> literal =
        is_temporal(kind_) ? std::optional<std::uint64_t>(take_temporal(rest, kind_)) : take_unsigned(rest);
    if (literal && rest.empty()) return static_cast<double>(*literal);
    if (!measure || !is_duration(kind_)) return std::nullopt;
    return kind_ == Kind::time ? to_milliseconds(parse_duration(text))
                               : static_cast<double>(parse_duration(text).count());
  }

  Kind kind_;
  std::shared_ptr<const Labels> labels_;
};

}  // namespace

std::optional<Cell> Labels::value_of(std::string_view name) const {
  const auto found = by_name.find(lower(trim(name)));
  return found == by_name.end() ? std::nullopt : std::optional(found->second);
}

std::string_view Labels::name_of(Cell value) const {
  const auto found = std::ranges::find(all, value, &std::pair<std::string, Cell>::second);
  return found == all.end() ? std::string_view() : found->first;
}

std::vector<std::string> Labels::names() const {
  std::vector<std::string> only_names;
  for (const auto& [name, value] : all) only_names.push_back(name);
  return only_names;
}

double as_people_write_it(double number, Kind kind) {
  std::array<char, 40> digits{};
  char* const last = digits.data() + digits.size();
  const char* const end = kind == Kind::real
                              ? std::to_chars(digits.data(), last, static_cast<float>(number)).ptr
                              : std::to_chars(digits.data(), last, number, std::chars_format::general, 15).ptr;
  std::from_chars(digits.data(), end, number);
  return number;
}

std::shared_ptr<const Notation> notation_for(Kind kind, std::shared_ptr<const Labels> labels) {
  return std::make_shared<const VariableNotation>(kind, std::move(labels));
}

}  // namespace crevisim::plc
