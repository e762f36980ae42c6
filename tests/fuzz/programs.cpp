// Structured Text. What compiles must then run, and stay within its memory.
#include "devices/plc/runtime.hpp"
#include "files/st/compile.hpp"
#include "fuzz/targets.hpp"

namespace crevisim::fuzz {
namespace {

class PlainImages final : public plc::Host {
 public:
  explicit PlainImages(const st::Setting& setting) {
    for (std::size_t area = 0; area < areas_.size(); ++area) areas_[area].assign(setting.image_bytes[area], 0xA5);
  }

  Inputs begin_scan(Time /*now*/) override { return {areas_[0].data()}; }
  void read(plc::Area area, std::size_t byte, ByteSpan bytes) const override {
    std::ranges::copy(ByteView(areas_[static_cast<int>(area)]).subspan(byte, bytes.size()), bytes.begin());
  }
  bool write(plc::Area area, std::size_t byte, ByteView bytes, Time /*now*/) override {
    std::ranges::copy(bytes, ByteSpan(areas_[static_cast<int>(area)]).subspan(byte, bytes.size()).begin());
    return true;
  }
  [[nodiscard]] bool comes_from_a_module(const plc::Location& /*location*/) const override { return false; }
  [[nodiscard]] ChannelAddress address_of(const plc::Location& /*location*/, std::uint32_t /*bits*/) const override {
    return {};
  }
  void failed(Time /*now*/) override {}
  void keep() override {}

 private:
  std::array<Bytes, 3> areas_;
};

void run_program(const std::shared_ptr<const plc::Program>& program, ByteView noise) {
  PlainImages images({});
  plc::Runtime runtime(program, "plc", &images);
  runtime.restart(noise, {});
  runtime.set_running(true, {});
  for (int scan = 0; scan < 4 && runtime.next_scan() != never; ++scan) runtime.scan(runtime.next_scan());
  for (SignalId signal = 0; signal < std::min<std::size_t>(runtime.signal_count(), 200); ++signal) {
    const SignalInfo info = runtime.signal_info(signal);
    if (const Reading reading = runtime.read(signal, {}); info.notation)
      std::ignore = info.notation->text_for(reading.quantity->value);
  }
  const Bytes retained = runtime.retained();
  runtime.restart(retained, {});
  require(runtime.retained().size() == retained.size(), "what is retained keeps its size");
}

}  // namespace

void programs(ByteView input) {
  may_refuse([&] { run_program(st::compile({{"file", std::string(as_text(input))}}, {}), input); });
}

}  // namespace crevisim::fuzz
