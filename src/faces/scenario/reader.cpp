#include "faces/scenario/reader.hpp"

#include "faces/scenario/check_reader.hpp"
#include "faces/scenario/request_reader.hpp"
#include "files/plant/fault_reader.hpp"
#include "files/profile/common.hpp"

namespace crevisim::scenario {
namespace {

constexpr std::size_t most_steps = 20'000;
constexpr double most_steps_run = 1e7;
constexpr Duration longest_scenario = longest_duration;

/// `expect` is last, because beside another verb it describes that step's reply.
constexpr auto verbs =
    std::to_array<std::string_view>({"set", "read", "write", "modbus", "frame", "connect", "disconnect", "wait",
                                     "fault", "clear", "action", "repeat", "expect"});

bool is_request(std::string_view verb) {
  return verb == "read" || verb == "write" || verb == "modbus" || verb == "frame";
}

std::vector<std::string_view> keys_of(std::string_view verb) {
  std::vector<std::string_view> keys{verb, "name"};
  if (verb != "wait" && verb != "repeat") keys.emplace_back("device");
  if (is_request(verb)) keys.insert(keys.end(), {"expect", "over", "client", "timeout"});
  if (is_request(verb) && verb != "frame") keys.emplace_back("unit");
  if (verb == "connect") keys.insert(keys.end(), {"expect", "over"});
  if (verb == "disconnect") keys.emplace_back("over");
  if (verb == "expect") keys.insert(keys.end(), {"within", "for"});
  if (verb == "repeat") keys.emplace_back("steps");
  return keys;
}

std::string_view verb_of(const json::Field& step) {
  std::vector<std::string_view> known{"name", "device", "over", "client", "timeout", "unit", "within", "for", "steps"};
  known.insert(known.begin(), verbs.begin(), verbs.end());
  for (const std::string_view key : {"optional", "match", "count", "skip", "probability", "duration_ms"}) {
    if (step.has("fault") && step.has(key)) step[key].reject(R"(this belongs inside "fault", beside its "kind")");
  }
  step.allow(known);
  std::vector<std::string_view> found;
  std::ranges::copy_if(verbs, back_inserter(found), [&](std::string_view verb) { return step.has(verb); });
  if (found.empty()) step.reject("a step needs one of the keys {}", listed(verbs));
  if (found.size() > 1 && found[1] != "expect")
    step.reject("a step does one thing; make {} steps of their own", listed(found, "and"));
  step.allow(keys_of(found.front()));
  return found.front();
}

class StepReader {
 public:
  StepReader(const plant::Plant& plant, const profile::Catalogue& catalogue, Scenario& scenario)
      : plant_(&plant), catalogue_(&catalogue), scenario_(&scenario) {}

  /// `times` is how often the enclosing repeats run these steps.
  void read_steps(const json::Field& list, double times) {
    for (const json::Field& field : list.items(1, most_steps)) {
      const std::string_view verb = verb_of(field);
      const std::size_t index = scenario_->steps.size();
      Step step{.place = field.place(), .text = printable(field.dump().substr(0, 400)), .mark = index};
      if (const auto name = field.find("name")) step.name = profile::read_line(*name, 200);
      if (!step.name.empty()) step.mark = marks_.try_emplace(lower(step.name), index).first->second;
      scenario_->steps.push_back(step);
      read_step(field, verb, scenario_->steps.back());
      scenario_->asserts = scenario_->asserts || field.has("expect");
      count(field, scenario_->steps.back(), times);
      if (verb != "repeat") continue;
      read_steps(field["steps"], times * static_cast<double>(scenario_->steps.back().as<Repeat>()->times));
      scenario_->steps.push_back({step.place, step.text, "", scenario_->steps.size(), EndRepeat{index}});
    }
  }

 private:
  void read_step(const json::Field& field, std::string_view verb, Step& step) {
    if (is_request(verb)) {
      step.what = read_ask(field, verb, caller_in(field, "client"));
    } else if (verb == "connect" || verb == "disconnect") {
      Caller caller = caller_in(field, verb);
      if (!has_connections(caller.transport))
        field["over"].reject("only tcp, rtu_over_tcp and tcp_gateway have connections");
      constexpr auto outcomes = std::to_array<std::string_view>({"open", "refused"});
      const bool refused = field.has("expect") && field["expect"].choice<int>(outcomes, "outcome") == 1;
      if (verb == "connect") step.what = Connect{caller, refused};
      if (verb == "disconnect") step.what = Disconnect{caller};
    } else if (verb == "repeat") {
      step.what = Repeat{field["repeat"].integer<std::size_t>(1, 10'000'000)};
    } else if (verb == "set") {
      step.what = read_set(field);
    } else if (verb == "wait") {
      step.what = Wait{field["wait"].duration()};
    } else if (verb == "fault") {
      step.what = read_fault(field);
      note_fault(*scenario_);
    } else if (verb == "clear") {
      step.what = read_clear(field);
    } else if (verb == "action") {
      step.what = Act{one_device(field), field["action"].choice<Action>(action_names, "action")};
    } else {
      step.what = read_expect(field, named_device(field), *plant_, *scenario_);
    }
  }

  /// A part or a signal may say which device is meant.
  [[nodiscard]] AddFault read_fault(const json::Field& step) const {
    const json::Field fault = step["fault"];
    const auto subject = fault.has("part") ? fault.find("part") : fault.find("signal");
    const auto named = named_device(step);
    const std::size_t device =
        subject ? subject->blame([&, name = subject->text()] { return plant_->device_of(name, named); })
                : one_device(step);
    const plant::PlannedDevice& planned = plant_->devices()[device];
    return {device,
            plant::read_fault(fault, {planned.device.get(), planned.all_signals.get(), planned.name}, *catalogue_)};
  }

  Clear read_clear(const json::Field& step) {
    const std::string name = step["clear"].text();
    const std::optional<std::size_t> device = named_device(step);
    const auto blame = [&](const std::string& why) { scenario_->flaws.push_back({scenario_->steps.size() - 1, why}); };
    if (!same_name(name, "all")) {
      const std::string spelt = read_fault_name(step["clear"], name, *scenario_);
      if (faults_named(*scenario_, name, device).empty())
        blame(formatted("this clears nothing, because the fault {} is on another device", quote(name)));
      return {device, spelt};
    }
    const auto is_other_fault = [](const Step& each) {
      return each.as<AddFault>() != nullptr && !same_name(each.as<AddFault>()->spec.name, "all");
    };
    if (!faults_named(*scenario_, name).empty() && std::ranges::any_of(scenario_->steps, is_other_fault))
      blame(R"("all" is a keyword that clears every fault, and also a fault's name here; rename that fault)");
    return {device, ""};
  }

  [[nodiscard]] Set read_set(const json::Field& step) const {
    Set set;
    for (const json::Field& field : step["set"].members()) {
      const auto device = named_device(step);
      const plant::FoundSignal found = field.blame([&] { return plant_->find_signal(field.key(), device); });
      set.signals.emplace_back(found.ref, plant::read_source(field, found.info));
    }
    return set;
  }

  [[nodiscard]] std::optional<std::size_t> named_device(const json::Field& step) const {
    const auto field = step.find("device");
    if (!field) return std::nullopt;
    const std::string name = field->text();
    return field->blame([&] { return plant_->device_named(name); });
  }

  [[nodiscard]] std::size_t one_device(const json::Field& step) const {
    const auto device = named_device(step);
    if (!device && plant_->devices().size() > 1) {
      step.reject(R"(the plant has several devices, so name one, as in "device": "{}")",
                  plant_->devices().front().name);
    }
    return device.value_or(0);
  }

  [[nodiscard]] Caller caller_in(const json::Field& step, std::string_view name_key) const {
    Caller caller{.device = one_device(step),
                  .name = step.has(name_key) ? lower(profile::read_line(step[name_key], 64)) : "main"};
    if (const auto over = step.find("over")) {
      caller.transport = over->choice<Transport>(transport_names, "transport");
      if (is_native(caller.transport)) over->reject("steps speak Modbus; a native bus needs your master, after --");
      if (is_serial(caller.transport) && !plant_->devices()[caller.device].device->presence().has_serial_port)
        over->reject("this device has no serial port; use tcp or udp");
    }
    return caller;
  }

  /// Keeps a scenario finite: in steps, and in the time that it may ask for.
  void count(const json::Field& field, const Step& step, double times) {
    if (++steps_read_ > most_steps) field.reject("a scenario has at most {} steps", most_steps);
    steps_run_ += times;
    if (const auto* const wait = std::get_if<Wait>(&step.what)) seconds_ += times * to_seconds(wait->time);
    if (const auto* const ask = std::get_if<Ask>(&step.what)) seconds_ += times * to_seconds(ask->timeout);
    if (const auto* const expect = std::get_if<Expect>(&step.what))
      seconds_ += times * to_seconds(expect->within + expect->lasting);
    if (steps_run_ > most_steps_run)
      field.reject("with its repeats, the scenario has more than the limit of {:.0f} steps", most_steps_run);
    if (seconds_ > to_seconds(longest_scenario))
      field.reject("the scenario could take longer than the limit of {}", crevisim::to_string(longest_scenario));
  }

  const plant::Plant* plant_;
  const profile::Catalogue* catalogue_;
  Scenario* scenario_;
  std::map<std::string, std::size_t> marks_;
  std::size_t steps_read_ = 0;
  double steps_run_ = 0;
  double seconds_ = 0;
};

void check_keys(const json::Field& root) {
  root.check_version(format_version);
  if (root.has("adapter") || root.has("devices"))
    root.reject(R"(this is a rack or a plant; a scenario has the keys "rack" and "steps")");
  root.allow({"version", "name", "description", "seed", "rack", "steps"});
}

}  // namespace

plant::Plant read_plant_of(const json::Field& root, const profile::Catalogue& catalogue) {
  check_keys(root);
  const json::Field rack = root["rack"];
  if (!rack.is_text()) return {rack, catalogue};
  const os::Path relative = rack.path();
  return rack.blame([&] {
    const json::Document document(os::Path(root.file()).parent_path() / relative);
    return plant::Plant(document.root(), catalogue);
  });
}

Scenario read_scenario(const json::Field& root, const plant::Plant& plant, const profile::Catalogue& catalogue) {
  check_keys(root);
  Scenario scenario{.name = printable(root.has("name") ? root["name"].text() : os::Path(root.file()).stem().string()),
                    .file = printable(root.file())};
  if (const auto seed = root.find("seed")) scenario.seed = seed->integer<std::uint64_t>();
  StepReader(plant, catalogue, scenario).read_steps(root["steps"], 1);
  return scenario;
}

}  // namespace crevisim::scenario
