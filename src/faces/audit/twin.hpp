#pragma once

#include <map>
#include <memory>

#include "devices/adapter/adapter.hpp"
#include "faces/audit/advice.hpp"
#include "files/plant/plant.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::audit {

struct Difference {
  std::string request;
  std::string hardware;
  std::string simulator;
  std::string remedy;
  std::size_t times = 1;
};

/// A simulated rack that gets the same requests as a real one, and notes where their replies differ.
class Twin : Pinned {
 public:
  /// A report longer than this helps nobody.
  static constexpr std::size_t most_differences = 1000;

  /// The plant is one rack.
  explicit Twin(plant::Plant plant);

  [[nodiscard]] const adapter::Firmware& firmware() const { return *firmware_; }
  void advance_to(Time time) { time_.advance_to(time); }

  /// `real_reply` is empty for silence. `context` follows the request in a report. Any `flaw` is a difference.
  void compare(Transport transport, ByteView request, ByteView real_reply, std::string_view context = "",
               std::string_view flaw = "");
  /// For a request of which nobody knows what the hardware made of it.
  void doubt(Transport transport, ByteView request);
  /// The hardware has had requests that we do not know.
  void doubt_all_writes() { written_bits_.clear(); }

  [[nodiscard]] std::size_t requests() const { return requests_; }
  [[nodiscard]] std::size_t left_out() const { return left_out_; }
  [[nodiscard]] std::vector<Difference> differences() const;

 private:
  struct Finding {
    Difference difference;
    Transport transport = Transport::tcp;
    modbus::Pdu request;
    modbus::Pdu real;
    modbus::Pdu simulated;
  };
  using Key = std::tuple<Bytes, std::size_t, bool>;

  [[nodiscard]] bool agree(ByteView request, ByteView real, ByteView simulated) const;
  /// Which bits of a register the simulator can know: not inputs, nor what was set before we listened.
  [[nodiscard]] std::uint16_t predictable_bits(std::uint16_t address) const;
  [[nodiscard]] bool is_predictable_item(const adapter::RegisterSpec& item, std::uint16_t address) const;
  void note_write(ByteView request, bool known);

  Scheduler time_;
  harness::Stage stage_;
  const adapter::Firmware* firmware_;
  harness::Harness harness_;
  Advisor advisor_;
  std::map<std::uint16_t, std::uint16_t> written_bits_;
  std::map<Key, std::size_t> by_request_;
  std::vector<Finding> findings_;
  std::size_t requests_ = 0;
  std::size_t left_out_ = 0;
};

}  // namespace crevisim::audit
