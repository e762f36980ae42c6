#pragma once

#include <deque>
#include <map>

#include "base/os/output_file.hpp"
#include "rig/harness/harness.hpp"
#include "wire/capture/packets.hpp"
#include "wire/capture/pcapng_writer.hpp"

namespace crevisim::simulator {

/// Throws an Error if another kind of file is there.
os::OutputFile capture_file(os::Path path);

/// Writes all traffic to a pcapng file, stamped with device time. A device's Modbus port is written as 502,
/// wherever it listens, so that Wireshark decodes it unasked.
class Recorder final : public harness::Observer, private harness::Tap {
 public:
  /// Throws an Error if the file cannot be made. If writing fails later, recording stops and the log says so.
  Recorder(harness::Stage& stage, Scheduler& real_time, const os::OutputFile& file);
  ~Recorder() override;

  void connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  std::string_view why) override;
  void carried(harness::Harness& harness, const harness::Client& client, harness::Flow flow, ByteView bytes) override;

 private:
  /// The next sequence number in each direction.
  using Sequences = std::array<std::uint32_t, 2>;

  void segment(harness::Harness& harness, const harness::Client& client, harness::Flow flow, std::uint8_t flags,
               ByteView payload = {}, std::string_view comment = {});
  void serial_frame(harness::Harness& harness, const harness::Client& client, harness::Flow flow, ByteView bytes);
  void record(harness::Harness& harness, capture::LinkType type, ByteView packet, std::string_view comment);
  void flush();

  os::Path path_;
  os::Descriptor file_;
  Scheduler& real_time_;
  Bytes waiting_;
  std::map<std::pair<const harness::Harness*, capture::LinkType>, std::uint32_t> interfaces_;
  std::map<std::uint64_t, Sequences> connections_;
  std::deque<std::uint64_t> ended_;
  Timer flush_;
  harness::Observers::Subscription subscription_;
  harness::Taps::Subscription tap_;
};

}  // namespace crevisim::simulator
