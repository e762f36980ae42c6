// An IODD. Unless it is refused as such, its profile must load, and its device must give back what it stores.
#include "devices/iolink/link_device.hpp"
#include "files/iodd/device.hpp"
#include "files/iodd/iodd.hpp"
#include "files/profile/iolink_device_reader.hpp"
#include "fuzz/targets.hpp"
#include "support/helpers.hpp"

namespace crevisim::fuzz {

void iodds(ByteView input) {
  may_refuse([&] { iodd::is_iodd(as_text(input)); });
  if (as_text(input).starts_with("PK")) may_refuse([&] { iodd::import_profile(as_text(input)); });
  std::string entry;
  may_refuse([&] { entry = iodd::read_device(as_text(input)).entry("fuzzed"); });
  if (entry.empty()) return;
  iolink::DevicePtr spec;
  const std::string error = test::error_of([&] {
    spec = std::make_shared<iolink::DeviceSpec>(profile::read_iolink_device(json::Document("", entry).root(), nullptr));
  });
  require(spec != nullptr, error.c_str());

  iolink::LinkDevice device(spec, "1");
  const Bytes before = device.snapshot();
  std::optional<std::uint16_t> last_index;
  for (const iolink::Parameter& parameter : spec->parameters) {
    if (std::exchange(last_index, parameter.index) == parameter.index) continue;
    const iolink::Result whole = device.read(parameter.index, 0);
    if (whole.error != iolink::ErrorCode::none || !parameter.writable) continue;
    require(device.write(parameter.index, 0, whole.data) == iolink::ErrorCode::none, "what was read can be written");
  }
  require(device.snapshot() == before, "writing back what was read changes nothing");
  require(device.restore(before), "a device takes its own backup");
}

}  // namespace crevisim::fuzz
