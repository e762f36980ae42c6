#include "devices/plc/runtime.hpp"

#include <algorithm>

#include "base/core/format.hpp"

namespace crevisim::plc {
namespace {

/// So that comparing costs a small share of any scan.
constexpr std::size_t bytes_compared_for_each_scan = 1024;
/// A program that has been busy for a while is likely to stay so, and is compared less often.
constexpr std::size_t longest_busy_streak = 8;
constexpr std::size_t record_head = 12;

std::size_t packed_size(const Retained& variable) {
  std::size_t size = 0;
  for (const Leaf& leaf : variable.leaves) size += leaf.packed_size();
  return size;
}

}  // namespace

Runtime::Runtime(std::shared_ptr<const Program> program, std::string_view prefix, Host* host)
    : program_(std::move(program)),
      host_(host),
      memory_(program_->memory),
      due_(program_->tasks.size()),
      before_(memory_.size() - program_->first_variable),
      prefix_(std::string(prefix) + '.') {}

ByteSpan Runtime::fetch(const Leaf& leaf) const {
  const ByteSpan bytes = ByteSpan(memory_).subspan(address_in(leaf.reference), leaf.packed_size());
  if (leaf.location) host_->read(leaf.location->area, leaf.location->byte, bytes);
  return bytes;
}

Cell Runtime::get(const Leaf& leaf) const {
  fetch(leaf);
  return load(memory_.data(), leaf.reference, leaf.kind);
}

void Runtime::pass_on(const Leaf& leaf, ByteView bytes, Time now) {
  if (!leaf.location) return;
  host_->write(leaf.location->area, leaf.location->byte, bytes, now);
  stale_ = Stale::all;
}

void Runtime::put(const Leaf& leaf, Cell value, Time now) {
  const ByteView bytes = fetch(leaf);
  store(memory_.data(), leaf.reference, leaf.kind, value);
  pass_on(leaf, bytes, now);
}

void Runtime::put_bytes(const Leaf& leaf, ByteView bytes, Time now) {
  const ByteSpan target = fetch(leaf);
  std::ranges::fill(target, 0);
  std::ranges::copy(bytes.first(std::min<std::size_t>(bytes.size(), leaf.capacity)), target.begin());
  pass_on(leaf, target, now);
}

void Runtime::take_from(const std::uint8_t* memory, Cell reference, const Leaf& leaf, Time now) {
  if (is_text(leaf.kind)) return put_bytes(leaf, {memory + address_in(reference), leaf.capacity}, now);
  put(leaf, load(memory, reference, leaf.kind), now);
}

// For each variable: its key, the size of its values, and those packed one after the other.
Bytes Runtime::retained() const {
  Bytes bytes;
  for (const Retained& variable : program_->retained) {
    const std::size_t head = bytes.size();
    bytes.resize(head + record_head + packed_size(variable));
    poke(&bytes[head], variable.key);
    poke(&bytes[head + 8], static_cast<std::uint32_t>(packed_size(variable)));
    std::uint8_t* at = bytes.data() + head + record_head;
    for (const Leaf& leaf : variable.leaves) {
      if (is_text(leaf.kind)) std::ranges::copy(fetch(leaf), at);
      if (!is_text(leaf.kind)) store(at, 0, leaf.kind, get(leaf));
      at += leaf.packed_size();
    }
  }
  return bytes;
}

void Runtime::restart(ByteView retained, Time now) {
  std::map<std::uint64_t, ByteView> records;
  while (retained.size() >= record_head && peek<std::uint32_t>(&retained[8]) <= retained.size() - record_head) {
    const ByteView values = retained.subspan(record_head, peek<std::uint32_t>(&retained[8]));
    records[peek<std::uint64_t>(retained.data())] = values;
    retained = retained.subspan(record_head + values.size());
  }
  memory_ = program_->memory;
  stale_ = Stale::all;
  for (const Preset& preset : program_->presets) {
    if (!preset.unless_retained || !records.contains(program_->retained[*preset.unless_retained].key))
      take_from(program_->memory.data(), preset.leaf.reference, preset.leaf, now);
  }
  for (const Retained& variable : program_->retained) {
    const auto record = records.find(variable.key);
    if (record == records.end() || record->second.size() != packed_size(variable)) continue;
    std::uint32_t at = 0;
    for (const Leaf& leaf : variable.leaves)
      take_from(record->second.data(), std::exchange(at, at + leaf.packed_size()), leaf, now);
  }
  failure_.clear();
  started_ = now;
  running_ = false;
}

void Runtime::set_running(bool running, Time now) {
  if (std::exchange(running_, running && failure_.empty()) || !running_) return;
  first_scan_ = next_due_ = now;
  std::ranges::fill(due_, now);
  scans_until_comparing_ = busy_streak_ = 0;
  quiet_since_ = never;
  asleep_ = false;
}

void Runtime::skip_to(Time now) {
  next_due_ = never;
  for (std::size_t task = 0; task < due_.size(); ++task) {
    const Duration interval = program_->tasks[task].interval;
    Time& due = due_[task];
    if (due <= now) due = now + interval - (due == now ? 0s : (now - first_scan_) % interval);
    next_due_ = std::min(next_due_, due);
  }
}

void Runtime::wake(Time now, bool after_scans) {
  stale_ = Stale::all;
  stay_awake(after_scans ? now : now - 1ns);
}

void Runtime::stay_awake(Time now) {
  quiet_since_ = never;
  if (std::exchange(asleep_, false)) skip_to(now);
}

void Runtime::read_images(Time now) {
  const auto [inputs, may_drift] = host_->begin_scan(now);
  const bool reads_all = std::exchange(stale_, may_drift ? Stale::inputs : Stale::none) == Stale::all;
  std::uint8_t* const memory = memory_.data();
  for (const auto [area, byte, size, address, as_read] : program_->stretches) {
    if (area == Area::input) {
      copy_bytes({inputs + byte, size}, memory + address);
      copy_bytes({inputs + byte, size}, memory + as_read);
    } else if (reads_all) {
      host_->read(area, byte, {memory + address, size});
      copy_bytes({memory + address, size}, memory + as_read);
    } else {
      break;  // The inputs come first.
    }
  }
}

bool Runtime::write_images(Time now) {
  bool changed = false;
  for (const Stretch& each : program_->stretches) {
    const ByteView bytes = ByteView(memory_).subspan(each.address, each.size);
    if (same_bytes(bytes, &memory_[each.as_read])) continue;
    changed = host_->write(each.area, each.byte, bytes, now) || changed;
    touched_the_host_ = true;
    stale_ = Stale::all;
  }
  return changed;
}

[[gnu::flatten]] ScanResult Runtime::scan(Time now) {
  touched_the_host_ = host_ != nullptr && stale_ != Stale::none;
  if (touched_the_host_) read_images(now);
  const ByteSpan memory(memory_);
  const ByteView variables = memory.subspan(program_->first_variable);
  const bool compares = scans_until_comparing_ == 0;
  if (compares) std::memcpy(before_.data(), variables.data(), before_.size());

  Run run{now - started_};
  for (std::size_t task = 0; task < due_.size() && !run.trap; ++task) {
    if (due_[task] <= now)
      execute(program_->code, program_->code.routines[program_->tasks[task].routine].first, memory.data(), run);
  }
  const std::int64_t steps = Code::most_steps - run.steps_left;
  if (run.trap) {
    fail(*run.trap);
    if (host_ != nullptr) host_->failed(now);
    touched_the_host_ = true;
    return {true, steps};
  }
  const bool changed =
      write_images(now) || !compares || std::memcmp(variables.data(), before_.data(), before_.size()) != 0;
  if (!compares) --scans_until_comparing_;
  if (compares && changed) scans_until_comparing_ = before_.size() / bytes_compared_for_each_scan + busy_streak_;
  // While a timer runs, it cannot sleep anyway.
  if (run.read_the_clock) scans_until_comparing_ = std::max<std::size_t>(scans_until_comparing_, 1);
  if (compares) busy_streak_ = changed ? std::min(busy_streak_ + 1, longest_busy_streak) : 0;
  skip_to(now);
  judge_quiet(changed || run.read_the_clock, now);
  return {changed, steps};
}

void Runtime::trace_scan(Footprint& footprint) const {
  constexpr std::size_t most_memory = 640;
  footprint.add(program_, failure_);
  footprint.add_first_of(due_);
  footprint.add_first_of(memory_, most_memory);
  footprint.begin_second_half();
  if (host_ != nullptr) host_->trace_scan(footprint);
}

// It sleeps once every task has run without changing anything.
void Runtime::judge_quiet(bool changed, Time now) {
  quiet_since_ = changed ? never : std::min(quiet_since_, now);
  asleep_ = !changed;
  for (std::size_t task = 0; task < due_.size() && asleep_; ++task)
    asleep_ = due_[task] - program_->tasks[task].interval >= quiet_since_;
}

void Runtime::fail(Position at, std::string_view why) {
  failure_ = formatted("{}: {}", place_of(program_->sources, at), why);
  running_ = false;
}

[[gnu::noinline]] void Runtime::fail(const Trap& trap) {
  std::string why = formatted("this scan has not ended after the limit of {} steps", Code::most_steps);
  if (trap.cause == Trap::Cause::division_by_zero) why = "division by zero";
  if (trap.cause == Trap::Cause::no_reference) why = "this VAR_IN_OUT is used before its block has been called";
  if (trap.cause == Trap::Cause::index) {
    const Dimension& dimension = program_->code.dimensions[program_->code.instructions[trap.way[0]].b];
    why = formatted("the index {} is out of the range {}..{}", trap.index, dimension.low, dimension.high);
  }
  // Within a standard block, the user's own call is the place to look.
  const auto own = std::ranges::find_if(trap.way, [&](std::uint32_t at) { return program_->positions[at].file > 0; });
  fail(program_->positions[own == trap.way.end() ? trap.way[0] : *own], why);
}

}  // namespace crevisim::plc
