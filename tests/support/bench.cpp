#include "support/bench.hpp"

#include <map>

namespace crevisim::test {

class Bench::Listener final : public harness::Observer {
 public:
  Listener(harness::Stage& stage, std::string& log) : log_(log), subscription_(stage.observers, *this) {}

  void notice(harness::Harness& /*harness*/, Severity /*severity*/, std::string_view text) override {
    log_ += formatted("{}\n", text);
  }

 private:
  std::string& log_;
  harness::Observers::Subscription subscription_;
};

class Bench::Cable final : public Way, private Wire {
 public:
  Cable(Bench& bench, Transport transport)
      : bench_(bench), transport_(transport), timer_(bench.time_, [this] { deliver(); }) {}

  void open(Accept accept, Complain complain) override {
    close();
    if (!bench_.can_open) return complain("there is no way");
    far_end_ = bench_.hardware.connect(transport_);
    receiver_ = accept(*this);
  }

  void close() override {
    far_end_.reset();
    receiver_.reset();
    if (transport_ == Transport::tcp) under_way_.clear();
  }

  /// The hardware may have closed the connection.
  void watch() {
    if (far_end_ && far_end_->ending() && under_way_.empty()) close();
  }

 private:
  void send(ByteView frame) override {
    ByteView rest = frame;
    const auto framer = modbus::make_framer(transport_);
    const modbus::Frame request = framer->next(rest).value();
    const Passage way = bench_.passage(request.pdu);
    if (way.echoes) {
      Bytes echo(frame.begin(), frame.end());
      if (way.echo_is_damaged) echo[3] ^= 0x10;
      under_way_.emplace(bench_.now() + 1ms, echo);
    }
    const Bytes reply = way.arrives ? reply_to(request) : Bytes();
    if (way.reply_arrives && !reply.empty()) {
      // Only datagrams overtake each other.
      last_due_ = std::max(bench_.now() + way.delay, transport_ == Transport::udp ? Time() : last_due_ + 1us);
      under_way_.emplace(last_due_, reply);
      if (way.duplicate_after) under_way_.emplace(last_due_ += *way.duplicate_after, reply);
    }
    plan();
  }

  Bytes reply_to(const modbus::Frame& request) {
    if (const Bytes pdu = bench_.intercept ? bench_.intercept(request.pdu) : Bytes(); !pdu.empty()) {
      modbus::FrameBytes reply;
      modbus::put_frame(reply, transport_, request.header, pdu);
      return {reply.view().begin(), reply.view().end()};
    }
    far_end_->transmit(request.raw);
    return far_end_->take();
  }

  void plan() { timer_.set(under_way_.empty() ? never : under_way_.begin()->first); }

  void deliver() {
    if (under_way_.empty()) return;
    const auto first = under_way_.extract(under_way_.begin());
    plan();
    if (receiver_) receiver_->receive(first.mapped());
  }

  Bench& bench_;
  Transport transport_;
  std::unique_ptr<TestClient> far_end_;
  std::unique_ptr<Receiver> receiver_;
  std::multimap<Time, Bytes> under_way_;
  Time last_due_;
  Timer timer_;
};

Bench::Bench(std::string_view url, bridge::Policy policy, std::string_view rack)
    : hardware(rack),
      stage_{.device_time = &time_, .line_time = &time_},
      listener_(std::make_unique<Listener>(stage_, log)) {
  const bridge::Target target = bridge::parse_target(url);
  auto cable = std::make_unique<Cable>(*this, target.transport);
  cable_ = cable.get();
  auto bridge = std::make_unique<bridge::Bridge>(
      time_, target, std::move(cable), policy, std::move(rack_of(rack).devices().front().device),
      std::shared_ptr<const profile::Catalogue>(std::shared_ptr<void>(), &built_in_catalogue()));
  bridge_ = bridge.get();
  harness_ =
      std::make_unique<harness::Harness>(stage_, "bridge", std::move(bridge), std::vector<stimulus::Assignment>());
  harness_->start();
}

Bench::~Bench() = default;

void Bench::start() {
  bool looked = false;
  bridge_->look_for_hardware([&] { looked = true; });
  while (!looked) advance(1ms);
}

std::unique_ptr<TestClient> Bench::connect(Transport transport) {
  return std::make_unique<TestClient>(*harness_, transport);
}

std::string Bench::ask(TestClient& client, std::string_view pdu) {
  std::string reply = client.ask(pdu);
  for (const Time end = now() + 1min; reply == "silence" && now() < end; reply = client.reply()) advance(1ms);
  return reply;
}

void Bench::advance(Duration span) {
  for (const Time end = now() + span; now() < end || time_.next_deadline() <= end;) {
    const Time next = std::clamp(time_.next_deadline(), now(), end);
    hardware.advance(next - now());
    time_.advance_to(next);
    cable_->watch();
  }
}

std::string Bench::state() { return to_string(harness_->read(signal_named(harness_->signals(), "bridge"))); }

void Bench::break_wire() { cable_->close(); }

}  // namespace crevisim::test
