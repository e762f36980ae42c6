#include "support/test_rack.hpp"

#include "files/plant/fault_reader.hpp"

namespace crevisim::test {
namespace {

std::string rack_json(std::string_view description) {
  const std::size_t brace = description.find('{');
  std::vector<std::string> models;
  for (const std::string_view model : split(trim(description.substr(0, brace)), ' '))
    models.push_back(json::literal(model));
  const std::string modules =
      models.size() > 1 ? formatted(R"(, "modules": [{}])", joined(std::span(models).subspan(1), ", ")) : "";
  return formatted(R"({{"adapter": {}{}{})", models[0], modules,
                   brace == std::string_view::npos ? "}" : ", " + std::string(description.substr(brace + 1)));
}

}  // namespace

const profile::Catalogue& built_in_catalogue() {
  static const profile::Catalogue catalogue;
  return catalogue;
}

plant::Plant rack_of(std::string_view description) {
  return {json::Document("", rack_json(description)).root(), built_in_catalogue()};
}

std::string TestClient::ask(std::string_view pdu, std::uint8_t unit) {
  modbus::FrameBytes frame;
  modbus::put_frame(frame, transport_, {1, unit}, bytes_of(pdu));
  transmit(frame.view());
  return reply();
}

std::string TestClient::reply() {
  const Bytes reply = take();
  if (reply.empty()) return ending_ ? "closed" : "silence";
  return hex(is_serial(transport_) ? ByteView(reply).subspan(1, reply.size() - 3)
                                   : ByteView(reply).subspan(modbus::mbap_size));
}

TestRack::TestRack(std::string_view description, std::uint64_t seed)
    : stage_{.device_time = &time_, .line_time = &time_, .random = Random(seed)} {
  plant::Plant plant = rack_of(description);
  plant::PlannedDevice& planned = plant.devices().front();
  device_ = planned.device.get();
  harness_ = std::make_unique<harness::Harness>(stage_, planned.name, std::move(planned.device), planned.signals,
                                                std::move(planned.all_signals));
  for (const auto transport : {Transport::tcp, Transport::udp, Transport::rtu}) harness_->serves(transport);
  harness_->start();
  for (const stimulus::WireSpec& wire : plant.wires()) wires_.emplace_back(*harness_, *harness_, wire);
  for (const machine::ScanSpec& scan : plant.scans()) {
    scanners_.emplace_back(
        scan, [this](std::size_t) -> harness::Harness& { return *harness_; },
        static_cast<std::uint32_t>(scanners_.size() + 1));
  }
  if (!scanners_.empty()) advance(0s);
  udp_ = connect(Transport::udp);
}

std::unique_ptr<TestClient> TestRack::connect(Transport transport) {
  return std::make_unique<TestClient>(*harness_, transport);
}

void TestRack::expect(std::string_view exchanges) {
  for (const std::string_view line : split(exchanges, '\n')) {
    const std::size_t arrow = line.find("->");
    if (trim(line).empty()) continue;
    ASSERT_NE(arrow, std::string_view::npos) << line;
    EXPECT_TRUE(same_bytes(line.substr(arrow + 2), ask(line.substr(0, arrow)))) << line;
  }
}

void TestRack::set(std::string_view signal, std::string_view value) {
  const SignalId id = signal_named(harness_->signals(), signal);
  harness_->set(id, plant::read_source(json::Document("", value).root(), harness_->signals().signal_info(id)));
}

std::string TestRack::get(std::string_view signal) {
  return to_string(harness_->read(signal_named(harness_->signals(), signal)));
}

std::int64_t TestRack::raw(std::string_view signal) {
  return harness_->read(signal_named(harness_->signals(), signal)).raw;
}

std::string TestRack::leds(std::string_view names) {
  std::vector<std::string> states;
  for (const std::string_view name : split(names, ' ')) states.push_back(get(formatted("led.{}", name)));
  return joined(states, " ");
}

fault::FaultId TestRack::fault(std::string_view json) {
  return harness_->add_fault(plant::read_fault(json::Document("", json).root(),
                                               {&harness_->device(), &harness_->signals(), harness_->name()},
                                               built_in_catalogue()));
}

}  // namespace crevisim::test
