#include "host/wiring/module_line.hpp"

namespace crevisim::wiring {
namespace {

constexpr std::size_t most_bytes_for_a_port = 65536;
constexpr Duration wait_for_a_full_port = 10ms;

class FieldDeviceReceiver final : public Receiver {
 public:
  FieldDeviceReceiver(harness::Harness& harness, const SignalId& signal) : harness_(harness), signal_(signal) {}

  void receive(ByteView bytes) override { harness_.wire_gate().drive(signal_, from_latin1(as_text(bytes))); }

 private:
  harness::Harness& harness_;
  const SignalId& signal_;
};

}  // namespace

ModuleLine::ModuleLine(net::Loop& loop, harness::Harness& harness, Device& device, const plant::ModulePort& port)
    : harness_(harness),
      device_(&device),
      name_(port.name()),
      receive_(signal_named(device, port.name("receive"))),
      port_(
          loop, port.target, port.line, harness,
          [this](Wire& /*wire*/) { return std::make_unique<FieldDeviceReceiver>(harness_, receive_); },
          [](std::uint32_t /*baud*/) {}),
      retry_(loop.timers(), [this] { flush(); }) {
  harness_.wire_gate().connect_from(*this, {machine::from_the_device | machine::from_a_module});
}

ModuleLine::~ModuleLine() { harness_.wire_gate().disconnect(*this); }

void ModuleLine::hand_to(Device& device, const plant::ModulePort& port) {
  device_ = &device;
  name_ = port.name();
  receive_ = signal_named(device, port.name("receive"));
  waiting_.clear();
  port_.configure(port.line);
}

void ModuleLine::follow() {
  const Bytes sent = device_->take_sent(receive_);
  if (sent.empty()) return;
  if (waiting_.size() + sent.size() > most_bytes_for_a_port) {
    harness_.stage().observers.tell(&harness::Observer::limit_passed, harness_,
                                    formatted("{} has lost bytes, because the limit of {} KiB wait for its port; the "
                                              "client sends faster than the far end takes them",
                                              name_, most_bytes_for_a_port >> 10));
    return;
  }
  waiting_.insert(waiting_.end(), sent.begin(), sent.end());
  flush();
}

void ModuleLine::flush() {
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(port_.send(waiting_)));
  if (!waiting_.empty()) retry_.set_after(wait_for_a_full_port);
}

}  // namespace crevisim::wiring
