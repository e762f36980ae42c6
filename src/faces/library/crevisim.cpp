#include "crevisim/crevisim.hpp"

#include "devices/device/user_units.hpp"
#include "faces/library/engine.hpp"
#include "faces/scenario/inquiry.hpp"
#include "files/plant/fault_reader.hpp"

namespace crevisim {
namespace {

using library::Engine;

template <class Work>
auto with_simulator(const std::weak_ptr<Engine>& engine, const Work& work) {
  const std::shared_ptr<Engine> alive = engine.lock();
  if (!alive) fail("this rack's simulator has been destroyed");
  return alive->call(work);
}

template <class Work>
auto with_device(const std::weak_ptr<Engine>& engine, std::size_t index, const Work& work) {
  return with_simulator(engine, [&](simulator::Simulator& simulator) { return work(simulator.device(index)); });
}

Reading read_signal(const std::weak_ptr<Engine>& engine, std::size_t index, std::string_view name) {
  return with_device(engine, index,
                     [&](harness::Harness& rack) { return rack.read(signal_named(rack.signals(), name)); });
}

Endpoint endpoint_of(const std::weak_ptr<Engine>& engine, std::size_t index, Transport transport) {
  return with_simulator(engine, [&](simulator::Simulator& simulator) {
    return simulator.endpoint(index, transport).value_or(Endpoint());
  });
}

}  // namespace

Rack::Rack(std::weak_ptr<Engine> engine, std::size_t index) : engine_(std::move(engine)), index_(index) {}

std::string Rack::host() const { return to_string(endpoint_of(engine_, index_, Transport::tcp).address); }
std::uint16_t Rack::tcp_port() const { return endpoint_of(engine_, index_, Transport::tcp).port; }
std::uint16_t Rack::udp_port() const { return endpoint_of(engine_, index_, Transport::udp).port; }

std::string Rack::serial_port() const {
  return with_simulator(engine_, [&](simulator::Simulator& simulator) { return simulator.serial_path(index_); });
}

void Rack::set(std::string_view signal, std::int64_t raw) { set(signal, std::to_string(raw)); }

void Rack::set(std::string_view signal, std::string_view value) {
  with_device(engine_, index_, [&](harness::Harness& rack) {
    const SignalId id = signal_named(rack.signals(), signal);
    const SignalInfo info = rack.signals().signal_info(id);
    const bool is_json = trim(value).starts_with('{') && !info.is_string();
    rack.set(id,
             plant::read_source(json::Document("", is_json ? std::string(value) : json::literal(value)).root(), info));
  });
}

std::int64_t Rack::get(std::string_view signal) const {
  const Reading reading = read_signal(engine_, index_, signal);
  if (reading.is_text()) fail("{} is not a number; read it with led() or text()", quote(signal));
  return reading.raw;
}

double Rack::quantity(std::string_view signal) const {
  const Reading reading = read_signal(engine_, index_, signal);
  if (!reading.quantity) fail("{} has no quantity; read it with get()", quote(signal));
  return reading.quantity->value;
}

double Rack::scaled(std::string_view signal) const {
  return with_device(engine_, index_, [&](harness::Harness& rack) {
    const SignalId id = signal_named(rack.signals(), signal);
    const auto number = scaled_number(rack.signals().signal_info(id), rack.read(id));
    if (!number) fail(R"({} has no scale; give its tag a "min" and a "max", or read it with get())", quote(signal));
    return *number;
  });
}

std::string Rack::text(std::string_view signal) const {
  return with_device(engine_, index_, [&](harness::Harness& rack) {
    const SignalId id = signal_named(rack.signals(), signal);
    const Reading reading = rack.read(id);
    const std::string named = scaled_text(rack.signals().signal_info(id), reading);
    return named.empty() ? to_string(reading) : named;
  });
}

std::string Rack::led(std::string_view name) const {
  const bool whole_name = lower(name).find("led.") != std::string::npos;
  return std::string(read_signal(engine_, index_, whole_name ? std::string(name) : formatted("led.{}", name)).text);
}

void Rack::expect(std::string_view checks_json, std::chrono::nanoseconds within, std::chrono::nanoseconds lasting) {
  const json::Document step(
      "", formatted(R"({{"expect": {}, "within": "{:f}ms", "for": "{:f}ms", "advance": true}})",
                    json::Document("", checks_json).root().dump(), to_milliseconds(within), to_milliseconds(lasting)));
  const std::shared_ptr<Engine> alive = engine_.lock();
  std::promise<std::string> report;
  std::future<std::string> verdict = report.get_future();
  std::optional<scenario::Inquiry> inquiry;
  with_simulator(alive, [&](simulator::Simulator& simulator) {
    inquiry.emplace(simulator, index_, step.root(),
                    [&](const auto& failure) { report.set_value(failure ? to_string(*failure) : ""); });
  });
  const std::string text = verdict.get();
  with_simulator(alive, [&](simulator::Simulator& /*simulator*/) { inquiry.reset(); });
  if (!text.empty()) fail(Error::Kind::failed, "{}", text);
}

Rack::FaultId Rack::inject(std::string_view fault_json) {
  const json::Document document("", fault_json);
  return with_simulator(engine_, [&](simulator::Simulator& simulator) {
    harness::Harness& rack = simulator.device(index_);
    return rack.add_fault(
        plant::read_live_fault(document.root(), {&rack.device(), &rack.signals(), rack.name()}, simulator.catalogue()));
  });
}

std::uint64_t Rack::fired(FaultId fault) const {
  return with_device(engine_, index_, [&](harness::Harness& rack) { return rack.find_fault(fault).fired; });
}

void Rack::clear(FaultId fault) {
  with_device(engine_, index_, [&](harness::Harness& rack) { rack.remove_fault(fault); });
}

void Rack::clear_faults() {
  with_device(engine_, index_, [](harness::Harness& rack) { rack.clear_faults(); });
}

void Rack::power_cycle() {
  with_device(engine_, index_, [](harness::Harness& rack) { rack.act(Action::power_cycle); });
}

void Rack::factory_reset() {
  with_device(engine_, index_, [](harness::Harness& rack) { rack.act(Action::factory_reset); });
}

void Rack::reset() {
  with_device(engine_, index_, [](harness::Harness& rack) { rack.act(Action::reset); });
}

Simulator::Simulator(std::shared_ptr<Engine> engine) : engine_(std::move(engine)) {}

Simulator::Simulator(std::string_view json, const Options& options)
    : Simulator(std::make_shared<Engine>(json::Document("", json), options)) {}

Simulator Simulator::from_file(const std::filesystem::path& file, const Options& options) {
  return Simulator(std::make_shared<Engine>(json::Document(file), options));
}

Rack Simulator::rack() const {
  const std::size_t count =
      with_simulator(engine_, [](simulator::Simulator& simulator) { return simulator.device_count(); });
  if (count > 1) fail("the plant has {} devices; ask for one by its name", count);
  return {engine_, 0};
}

Rack Simulator::rack(std::string_view name) const {
  return {engine_,
          with_simulator(engine_, [&](simulator::Simulator& simulator) { return simulator.device_named(name); })};
}

void Simulator::advance(std::chrono::nanoseconds time) {
  const auto arrived = std::make_shared<std::promise<void>>();
  const std::future<void> arrival = arrived->get_future();
  with_simulator(
      engine_, [&](simulator::Simulator& simulator) { simulator.advance(time, [arrived] { arrived->set_value(); }); });
  arrival.wait();
}

std::string Simulator::url() const { return engine_ ? engine_->url() : ""; }

}  // namespace crevisim
