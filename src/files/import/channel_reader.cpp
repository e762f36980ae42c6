#include "files/import/channel_reader.hpp"

#include <cmath>

#include "devices/device/user_units.hpp"
#include "files/plant/parameter_reader.hpp"
#include "files/plant/tag_reader.hpp"
#include "files/profile/common.hpp"

namespace crevisim::importer {
namespace {

using rack::Direction;
using Type = rack::Channel::Type;

struct Prefix {
  std::string_view words;
  std::optional<Direction> direction;
  std::optional<Type> type;
};

constexpr auto prefixes = std::to_array<Prefix>({
    {" ch chan channel k kanal c cnt pt point bit 채널 번", {}, {}},
    {"in input i e x eingang 입력 rtd tc", Direction::in, {}},
    {"out output o q a y ausgang 출력", Direction::out, {}},
    {"di de", Direction::in, Type::bit},
    {"do dq da ro", Direction::out, Type::bit},
    {"ai ae", Direction::in, Type::word},
    {"ao aq aa", Direction::out, Type::word},
});

std::optional<std::pair<Direction, std::size_t>> field_named(const std::string& text, const rack::ModuleSpec& module) {
  for (std::size_t index = 0; index < module.fields.size(); ++index) {
    const rack::Field& field = module.fields[index];
    if (same_name(field.name, text)) return {{field.direction, module.channels_of(field.direction).size() + index}};
  }
  for (const Direction direction : {Direction::in, Direction::out}) {
    for (std::size_t index = 0; !module.described_fields.empty() && index < module.channels_of(direction).size();
         ++index) {
      if (same_name(module.alias_of(direction, index), text)) return {{direction, index}};
    }
  }
  return std::nullopt;
}

std::pair<Direction, std::size_t> channel_named(const std::string& text, const rack::ModuleSpec& module) {
  if (const auto field = field_named(text, module)) return *field;
  const Numbered channel = numbered(text);
  const auto* const prefix = std::ranges::find_if(
      prefixes, [&](const Prefix& each) { return find_name(channel.word, split(each.words, ' ')).has_value(); });
  const auto number = channel.number;
  if ((!number || prefix == prefixes.end()) && !module.fields.empty())
    fail("the {} has no channel {}; it has {}", module.model, quote(text), module.channels_text());
  if (!number || prefix == prefixes.end()) fail("{} is no channel; write it as 3, in3, DI3 or CH3", quote(text));
  // A counter's outputs are only its control bytes, to which nothing is wired.
  const bool has_both = !module.inputs.empty() && !module.outputs.empty() && module.kind->input != Type::count;
  if (!prefix->direction && has_both)
    fail("the {0} has inputs and outputs, so {1} could be either; write in{2} or out{2}", module.model, quote(text),
         *number);
  const Direction direction = prefix->direction.value_or(module.inputs.empty() ? Direction::out : Direction::in);
  const auto& channels = module.channels_of(direction);
  const std::size_t index = *number;
  if (index >= channels.size()) {
    fail("the {} has no channel {}; it has {}{}", module.model, quote(text), module.channels_text(),
         index == channels.size() && index > 0 ? ", because channels count from 0" : "");
  }
  if (prefix->type.value_or(channels[index].type) != channels[index].type && module.kind->input != Type::count)
    fail("{} is {} channel, and the {} has none such", quote(text),
         prefix->type == Type::bit ? "a digital" : "an analog", module.model);
  return {direction, index};
}

/// Reads the range, the unit and the two ends of one channel.
class ScaleReader {
 public:
  ScaleReader(const Line& line, const NumberStyle& numbers, ListedSlot& slot, std::pair<Direction, std::size_t> place,
              ListedChannel& channel, Notes& notes)
      : line_(&line),
        numbers_(&numbers),
        slot_(&slot),
        direction_(place.first),
        number_(place.second),
        channel_(&channel),
        notes_(&notes) {}

  void read() {
    std::string_view unit = line_->text(Column::unit);
    if (unit.starts_with('[') && unit.ends_with(']')) unit = trim(unit.substr(1, unit.size() - 2));
    channel_->unit = unit;
    const std::vector<rack::Channel>& channels = slot_->spec->channels_of(direction_);
    if (number_ >= channels.size()) return read_for_field(slot_->spec->fields[number_ - channels.size()]);
    const rack::Channel layout = channels[number_];
    if (layout.type == Type::byte || (layout.type == Type::word && !present_scale()))
      channel_->raw = raw_span(slot_->module->raw_range(direction_, number_));
    if (channel_->raw) return read_for_raw_numbers();
    if (layout.type != Type::word) return read_for_no_analog_channel(layout);
    read_ends();
    if (line_->has(Column::range)) line_->blame(Column::range, [&] { read_range(); });
    check_unit_fits();
    if (!channel_->range && !is_thermometer()) assume_range();
    const auto scale = present_scale();
    const SignalInfo info{.name = "this channel",
                          .type = SignalType::analog,
                          .raw = slot_->module->raw_range(direction_, number_),
                          .unit = scale ? scale->quantity.unit : Unit::raw,
                          .range = scale ? std::optional(scale->quantity) : std::nullopt};
    const bool ends_are_alike = channel_->ends && channel_->ends->first == channel_->ends->second;
    line_->blame(ends_are_alike ? Column::max : Column::unit,
                 [&] { return plant::user_scale_for(info, channel_->unit, channel_->ends); });
  }

 private:
  [[nodiscard]] bool is_thermometer() const { return !slot_->module->usual_sensor().empty(); }
  [[nodiscard]] std::optional<rack::Scale> present_scale() const { return slot_->module->scale(direction_, number_); }
  void note(const std::string& text) const { notes_->add(text, line_->row()); }

  void check_unit_fits() const {
    if (channel_->unit.size() > plant::longest_unit)
      line_->reject(Column::unit, "a unit has at most {} bytes", plant::longest_unit);
  }

  /// Nothing unless it is a current or a voltage. Words may follow, as in "4-20 mA (2-wire)".
  static std::optional<LevelRange> electrical(const std::optional<Span>& span) {
    if (!span) return std::nullopt;
    std::string unit = lower(span->unit.substr(0, span->unit.find_first_of(" (,")));
    if (unit.ends_with("dc")) unit.resize(unit.size() - 2);
    if (unit != "ma" && unit != "v") return std::nullopt;
    return LevelRange{span->low, span->high, unit == "v" ? Unit::volt : Unit::milliamp};
  }

  /// A range such as "0..10000 raw" says which numbers Min and Max stand for.
  [[nodiscard]] std::optional<LevelRange> raw_span(LevelRange limits) const {
    const auto span = parse_span(line_->text(Column::range));
    if (!span || !same_name(span->unit, "raw")) return std::nullopt;
    if (span->low < limits.low || span->high > limits.high || span->low >= span->high ||
        span->low != std::floor(span->low) || span->high != std::floor(span->high))
      line_->reject(Column::range, "expected two rising whole numbers within {}", to_string(limits));
    return LevelRange{span->low, span->high};
  }

  void read_for_raw_numbers() {
    read_ends();
    if (channel_->raw && !channel_->ends)
      line_->reject(Column::min, "this is empty, though the range has raw numbers for it");
    if (channel_->ends && channel_->ends->first == channel_->ends->second)
      line_->reject(Column::max, "min and max must differ");
    check_unit_fits();
  }

  void read_for_field(const rack::Field& field) {
    if (field.bits <= 1) return read_for_no_analog_channel({Type::bit});
    channel_->raw = raw_span(field.raw());
    read_for_raw_numbers();
    if (!channel_->raw && line_->has(Column::range))
      note(R"(a field's only range is the raw numbers for Min and Max, as in "0..10000 raw", so this one is left out)");
    const bool has_own_scale = !field.unit.empty() && (channel_->unit.empty() || same_name(channel_->unit, field.unit));
    if (channel_->raw || has_own_scale) return;
    if (!channel_->ends && !field.unit.empty())
      line_->reject(Column::unit, "{} is in {}", field.name, quote(field.unit));
    if (channel_->ends && field.bits > 8 && !field.full_scale)
      line_->reject(Column::range,
                    R"({} has no full scale; write the raw numbers for Min and Max here, as in "0..10000 raw")",
                    field.name);
  }

  void read_for_no_analog_channel(rack::Channel layout) {
    const auto range = electrical(parse_span(line_->text(Column::range)));
    if (layout.type != Type::byte && range && (range->unit == Unit::milliamp || range->high == 10))
      line_->reject(Column::range, "{} is an analog range, and the {} has no analog channel here",
                    quote(line_->text(Column::range)), slot_->spec->model);
    if (layout.type == Type::byte) read_for_raw_numbers();
    check_unit_fits();
    if (line_->has(Column::range) ||
        (layout.type != Type::byte && (line_->has(Column::min) || line_->has(Column::max))))
      note("only an analog channel has a range, a minimum and a maximum, so they are left out");
  }

  double read_end(Column column, Column other) {
    if (!line_->has(column)) line_->reject(column, "this is empty, though {} is given", name_of(other, column_names));
    const std::string text = line_->blame(column, [&] { return numbers_->plain(line_->cell(column)); });
    const auto measure = split_measure(text);
    if (!measure || std::abs(measure->number) > 1e12 || measure->unit.find_first_of("0123456789.,-") == 0)
      line_->reject(column, "{} is no number", quote(line_->text(column)));
    line_->blame(column, [&] { take_unit(std::string(measure->unit)); });
    return measure->number;
  }

  void take_unit(const std::string& unit) {
    if (channel_->unit.empty()) channel_->unit = unit;
    if (!unit.empty() && converted(1, unit, channel_->unit) != 1)
      fail("this is in {}, and the unit is {}", quote(unit), quote(channel_->unit));
  }

  void read_ends() {
    if (!line_->has(Column::min) && !line_->has(Column::max)) return;
    const double min = read_end(Column::min, Column::max);
    channel_->ends = {min, read_end(Column::max, Column::min)};
  }

  void read_range() {
    const std::string& written = line_->text(Column::range);
    const std::string text = numbers_->plain(line_->cell(Column::range));
    const std::optional<Span> span = parse_span(text);
    if (const auto range = electrical(span)) {
      if (is_thermometer()) fail("the {} measures temperatures, and takes no {}", slot_->spec->model, quote(written));
      choose(*range);
    } else if (span && (!span->unit.empty() || !channel_->unit.empty())) {
      take_measuring_range(*span);
    } else if (is_thermometer()) {
      if (!plant::names_sensor(text, slot_->module->usual_sensor()))
        note(formatted("the sensor {} is left out, because its code is not public; temperatures read the same with any",
                       quote(written)));
    } else {
      fail(R"({} is no range such as "4-20mA"{})", quote(written),
           line_->cell(Column::range).is_number ? "; has the spreadsheet made a date of it?" : "");
    }
  }

  /// Some lists give the user's own ends as the range, as in "0-10 bar".
  void take_measuring_range(const Span& span) {
    take_unit(span.unit);
    if (std::max(std::abs(span.low), std::abs(span.high)) > 1e12) fail("this is too large for any signal");
    if (channel_->ends.value_or(std::pair(span.low, span.high)) != std::pair(span.low, span.high))
      fail("this contradicts Min and Max");
    channel_->ends = {span.low, span.high};
  }

  void choose(const LevelRange& range) {
    rack::Module& module = *slot_->module;
    if (!present_scale())
      return note(
          formatted("the {}'s ranges are not public, so its range is left out; Min and Max stand for 0 and 32767",
                    slot_->spec->model));
    plant::choose_range(module, direction_, number_, to_string(range));
    channel_->range = range;
    for (const auto& [place, other] : slot_->channels) {
      if (other.range && module.scale(place.first, place.second).value_or(rack::Scale()).quantity != *other.range)
        fail("the {} has one range for all its channels, and row {} gives {}", slot_->spec->model, other.row,
             to_string(*other.range));
    }
  }

  /// "mA", 4 and 20 as the unit and its ends say the same as a range.
  void assume_range() {
    const std::vector<LevelRange>& offered = slot_->spec->ranges;
    if (!channel_->ends || offered.size() < 2 || !present_scale()) return;
    if (direction_ == Direction::out && slot_->spec->kind->input == Type::word) return;  // It has only one range.
    const auto own = electrical(Span{channel_->ends->first, channel_->ends->second, channel_->unit});
    if (own && std::ranges::count(offered, *own) > 0) return line_->blame(Column::unit, [&] { choose(*own); });
    note(formatted("there is no electrical range, so the {} keeps its default, {}", slot_->spec->model,
                   to_string(offered.front())));
  }

  const Line* line_;
  const NumberStyle* numbers_;
  ListedSlot* slot_;
  Direction direction_;
  std::size_t number_;
  ListedChannel* channel_;
  Notes* notes_;
};

}  // namespace

bool means_spare(std::string_view text) {
  constexpr auto words =
      std::to_array<std::string_view>({"spare", "reserve", "reserved", "frei", "unused", "notused", "unbenutzt",
                                       "nichtbelegt", "nc", "예비", "스페어", "미사용"});
  std::string word(text);
  std::erase_if(word, [](char letter) { return std::string_view(" .()<>[]*").find(letter) != std::string_view::npos; });
  return find_name(word, words).has_value();
}

void read_channel(const Line& line, const NumberStyle& numbers, ListedRack& rack, ListedSlot& slot, Notes& notes) {
  const auto place = line.blame(Column::channel, [&] { return channel_named(line.text(Column::channel), *slot.spec); });
  const auto [entry, is_new] = slot.channels.try_emplace(place, ListedChannel{line.row()});
  ListedChannel& channel = entry->second;
  if (!is_new) line.reject(Column::channel, "row {} has this channel of this slot already", channel.row);
  if (line.has(Column::tag) && !means_spare(line.text(Column::tag))) {
    channel.tag = line.text(Column::tag);
    if (const auto why = profile::objection_to_tag(channel.tag)) line.reject(Column::tag, "{}", *why);
    const std::string key = lower(channel.tag);
    const std::size_t dot = key.find('.');
    if (key.starts_with("slot") && dot != std::string::npos && parse_integer(key.substr(4, dot - 4)))
      line.reject(Column::tag, "{} looks like a channel's own name; choose another tag", quote(channel.tag));
    const auto [other, is_free] = rack.rows_by_tag.emplace(key, line.row());
    if (!is_free) line.reject(Column::tag, "row {} has the tag {} already", other->second, quote(channel.tag));
  }
  if (!means_spare(line.text(Column::description))) channel.description = line.text(Column::description);
  if (channel.description.size() > plant::longest_description)
    line.reject(Column::description, "a description has at most {} bytes", plant::longest_description);
  ScaleReader(line, numbers, slot, place, channel, notes).read();
}

}  // namespace crevisim::importer
