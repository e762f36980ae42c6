#pragma once

#include "devices/adapter/adapter.hpp"
#include "host/bridge/survey.hpp"

namespace crevisim::bridge {

/// The real rack as it was last read, under the signal names of the rack file.
class Mirror {
 public:
  /// Hardware without slot registers is taken to be laid out as the file says.
  Mirror(const adapter::Firmware& file, const Survey& survey);

  /// The reads that bring it up to date, the status first, because any request clears its errors.
  [[nodiscard]] const std::vector<modbus::Pdu>& questions() const { return questions_; }
  /// Takes what any exchange tells. Returns whether something has changed.
  bool observe(ByteView request, ByteView reply);

  /// A channel whose slot holds another module than the file says reads 0. LEDs are worked out from the status.
  [[nodiscard]] Reading read(SignalId signal) const;
  void describe(Description& description) const;

 private:
  [[nodiscard]] adapter::Conditions conditions() const;
  [[nodiscard]] Reading read_field(rack::FieldRef where) const;
  [[nodiscard]] Reading read_channel(rack::ChannelRef channel) const;

  const adapter::Firmware* file_;
  profile::AdapterPtr adapter_;
  std::string product_name_;
  rack::Rack rack_;  ///< For the layout and the parameters.
  std::array<Bytes, 2> images_;
  std::map<std::uint16_t, std::optional<std::uint16_t>> specials_;
  std::vector<modbus::Pdu> questions_;
};

/// Each way in which the hardware is not what the rack file says, in words.
std::vector<std::string> differences(const adapter::Firmware& file, const Survey& survey);

}  // namespace crevisim::bridge
