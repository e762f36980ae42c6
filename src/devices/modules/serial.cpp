// Serial ports behind a handshake of toggling bits. Each port has a control or status byte, a length, and its data.
#include "devices/modules/kinds.hpp"

namespace crevisim::modules {
namespace {

constexpr std::size_t receive_buffer_bytes = 1024;
constexpr std::size_t remembered_bytes = 4096;
/// More than the requests of one read from a socket can send.
constexpr std::size_t most_unclaimed_bytes = 65536;

// A status bit answers the control bit in its place.
constexpr unsigned initialise = 0x01;
constexpr unsigned transmit = 0x02;
constexpr unsigned received = 0x04;
constexpr unsigned overrun = 0x08;
constexpr unsigned more_waiting = 0x10;
constexpr unsigned flush_received = 0x20;
constexpr unsigned flush_transmit = 0x40;
constexpr unsigned start_transmit = 0x80;

class Uart {
 public:
  explicit Uart(std::size_t data_bytes) : data_bytes_(data_bytes) {}

  void obey(ByteView outputs) {
    const unsigned changed = control_ ^ outputs[0];
    control_ = outputs[0];
    if ((changed & control_ & (initialise | flush_received)) != 0) drop_received();
    if (is_initialising()) {
      offered_ = (control_ & received) != 0;
    } else if ((changed & transmit) != 0) {
      send(outputs.subspan(2, std::min<std::size_t>(outputs[1], data_bytes_)));
    }
    offer();
  }

  void receive(ByteView bytes) {
    if (is_initialising()) return;
    while (!bytes.empty() && waiting_.size() < receive_buffer_bytes) {
      const ByteView fitting = bytes.first(std::min(bytes.size(), receive_buffer_bytes - waiting_.size()));
      waiting_.insert(waiting_.end(), fitting.begin(), fitting.end());
      bytes = bytes.subspan(fitting.size());
      offer();
    }
    has_overrun_ = has_overrun_ || !bytes.empty();
  }

  /// What has left it stays known.
  void restart() {
    control_ = 0;
    offered_ = false;
    drop_received();
  }

  [[nodiscard]] std::uint32_t input(std::size_t byte) const {
    if (byte == 1) return low_byte(piece_.size());
    if (byte > 1) return byte - 2 < piece_.size() ? piece_[byte - 2] : 0;
    return (control_ & (initialise | transmit | flush_received | flush_transmit | start_transmit)) |
           (offered_ ? received : 0) | (has_overrun_ ? overrun : 0) | (waiting_.empty() ? 0 : more_waiting);
  }

  /// All that the client has not acknowledged yet.
  [[nodiscard]] Bytes unread() const {
    Bytes all = is_acknowledged() ? Bytes() : piece_;
    all.insert(all.end(), waiting_.begin(), waiting_.end());
    return all;
  }

  Bytes sent;       ///< The latest, for those who assert on them.
  Bytes unclaimed;  ///< On their way to the port.

 private:
  [[nodiscard]] bool is_initialising() const { return (control_ & initialise) != 0; }
  [[nodiscard]] bool is_acknowledged() const { return offered_ == ((control_ & received) != 0); }

  void send(ByteView bytes) {
    for (const auto& [kept, most] : {std::pair(&sent, remembered_bytes), {&unclaimed, most_unclaimed_bytes}}) {
      kept->insert(kept->end(), bytes.begin(), bytes.end());
      if (kept->size() > most) kept->erase(kept->begin(), kept->end() - static_cast<std::ptrdiff_t>(most));
    }
  }

  void drop_received() {
    waiting_.clear();
    piece_.clear();
    has_overrun_ = false;
  }

  void offer() {
    if (!is_acknowledged() || waiting_.empty()) return;
    const auto end = waiting_.begin() + static_cast<std::ptrdiff_t>(std::min(waiting_.size(), data_bytes_));
    piece_.assign(waiting_.begin(), end);
    waiting_.erase(waiting_.begin(), end);
    offered_ = !offered_;
  }

  std::size_t data_bytes_;
  std::uint8_t control_ = 0;
  bool offered_ = false;  ///< The bit RR.
  bool has_overrun_ = false;
  Bytes piece_;  ///< In the inputs.
  Bytes waiting_;
};

constexpr std::array serial_pins{rack::Pin{"receive", SignalType::text, true, {0, remembered_bytes}},
                                 rack::Pin{"sent", SignalType::text, true, {0, remembered_bytes}}};

class Serial final : public rack::Module {
 public:
  explicit Serial(rack::ModulePtr described)
      : Module(std::move(described)),
        stride_(std::min(spec().input_bytes, spec().output_bytes) / std::max<std::size_t>(spec().channels, 1)),
        uarts_(spec().channels, Uart(stride_ - 2)) {}

  void obey(ByteView outputs, Time /*now*/) override {
    for (std::size_t port = 0; port < uarts_.size(); ++port) uarts_[port].obey(outputs.subspan(stride_ * port));
  }

  /// What a rack file has sent to a port is there at the first start.
  void restart(Time /*now*/) override {
    if (!std::exchange(has_started_, true)) return;
    for (Uart& uart : uarts_) uart.restart();
  }

  /// Zeros would toggle the handshake's bits, and so send or acknowledge what the client never did.
  void apply_fault_actions(ByteSpan /*outputs*/) const override {}

  [[nodiscard]] std::uint32_t own_bits(std::size_t input) const override {
    return input < stride_ * uarts_.size() ? UINT8_MAX : 0;
  }
  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at % 2 == 0; }

  [[nodiscard]] Reading read_pin(const rack::Field& pin, Time /*now*/) const override {
    const Uart& uart = uarts_[pin.pin_channel];
    shown_ = pin.pin == serial_pins.data() ? from_latin1(as_text(uart.unread())) : from_latin1(as_text(uart.sent));
    return reading_of_text(shown_);
  }
  void set_pin(const rack::Field& pin, ByteView value) override {
    Uart& uart = uarts_[pin.pin_channel];
    if (pin.pin == serial_pins.data()) return uart.receive(value);
    uart.sent.assign(value.begin(), value.end());
  }
  Bytes take_sent(std::size_t port) override { return std::exchange(uarts_[port].unclaimed, {}); }

 private:
  [[nodiscard]] std::uint32_t own_value(std::size_t input, Time /*now*/) const override {
    return uarts_[input / stride_].input(input % stride_);
  }

  std::size_t stride_;
  std::vector<Uart> uarts_;
  mutable std::string shown_;
  bool has_started_ = false;
};

}  // namespace

const ModuleKind serial{
    .name = "serial", .make = rack::make_module<rack::Module>, .bytes_of_a_channel = {3, 3}, .depth = "handshake"};
const ModuleKind connected_serial{.name = "serial",
                                  .make = rack::make_module<Serial>,
                                  .obeys = rack::Obeys::image,
                                  .bytes_of_a_channel = {3, 3},
                                  .pins = serial_pins};

}  // namespace crevisim::modules
