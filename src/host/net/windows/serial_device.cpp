#include <thread>

#include "base/os/windows/com_port.hpp"
#include "base/os/windows/win32.hpp"
#include "host/net/device_wire.hpp"
#include "host/net/windows/event.hpp"

namespace crevisim::net {
namespace {

/// One direction of a port. Windows owns `state` and the buffer for as long as it is busy.
struct Transfer {
  explicit Transfer(Loop::Core& loop) : done(loop.io(), ::CreateEventW(nullptr, TRUE, FALSE, nullptr)) {
    state.hEvent = done.native_handle();
  }

  Event done;
  OVERLAPPED state{};
  DWORD problem = 0;
  bool busy = false;
};

class ComWire final : public DeviceWire {
 public:
  ComWire(Loop::Core& loop, os::Descriptor port, const LineSettings& line, Complain lost)
      : DeviceWire(loop, line, std::move(lost)),
        port_(std::move(port)),
        byte_time_(line.byte_time()),
        reading_(loop),
        writing_(loop) {}

  void read() override { read_on(0, 1); }

 private:
  [[nodiscard]] HANDLE handle() const { return os::handle_of(port_); }
  [[nodiscard]] bool is_open() const override { return static_cast<bool>(port_); }

  /// Not every driver ends a longer read early. So it waits for one byte, and then takes those that came with it.
  void read_on(std::size_t have, std::size_t count) {
    const BOOL result = ::ReadFile(handle(), &input()[have], static_cast<DWORD>(count), nullptr, &reading_.state);
    await(reading_, result, [this, have](std::size_t size) {
      if (reading_.problem != 0) return has_read(asio::error::eof, 0);
      COMSTAT port{};
      DWORD errors = 0;
      if (have == 0 && size > 0 && ::ClearCommError(handle(), &errors, &port) != 0 && port.cbInQue > 0)
        return read_on(size, std::min<std::size_t>(port.cbInQue, input().size() - size));
      has_read({}, have + size);
    });
  }

  template <class Then>
  void await(Transfer& transfer, BOOL result, Then then) {
    transfer.busy = result != 0 || ::GetLastError() == ERROR_IO_PENDING;
    transfer.problem = transfer.busy ? 0 : ::GetLastError();
    if (!transfer.busy) ::SetEvent(transfer.state.hEvent);
    transfer.done.async_wait([self = shared_from_this(), this, &transfer, then](const std::error_code& problem) {
      if (!problem && is_open()) then(finish(transfer));
    });
  }

  /// Returns how many bytes it has moved.
  std::size_t finish(Transfer& transfer) {
    DWORD size = 0;
    if (std::exchange(transfer.busy, false) && ::GetOverlappedResult(handle(), &transfer.state, &size, TRUE) == 0 &&
        ::GetLastError() != ERROR_SEM_TIMEOUT)
      transfer.problem = ::GetLastError();
    return size;
  }

  std::size_t write(ByteView bytes) override {
    const ByteView taken = bytes.first(std::min(bytes.size(), most_waiting_bytes - queued_.size()));
    queued_.insert(queued_.end(), taken.begin(), taken.end());
    if (on_its_way_.empty()) write_on();
    return taken.size();
  }

  void write_on() {
    on_its_way_ = std::exchange(queued_, {});
    if (on_its_way_.empty() || !is_open()) return;
    const auto size = static_cast<DWORD>(on_its_way_.size());
    idle_from_ = std::max(idle_from_, std::chrono::steady_clock::now()) + byte_time_ * size;
    await(writing_, ::WriteFile(handle(), on_its_way_.data(), size, nullptr, &writing_.state),
          [this](std::size_t /*size*/) { write_on(); });
  }

  void discard_unsent() override {
    queued_.clear();
    ::PurgeComm(handle(), PURGE_TXABORT | PURGE_TXCLEAR);
  }

  // No call tells when the last bit has left an adapter, so that is reckoned.
  void set_line(const LineSettings& line) override {
    std::this_thread::sleep_until(std::min(idle_from_, std::chrono::steady_clock::now() + 1s));
    os::configure_com_port(port_, line);
    byte_time_ = line.byte_time();
  }

  void close_port() override {
    if (!is_open()) return;
    ::CancelIoEx(handle(), nullptr);
    for (Transfer* const transfer : {&reading_, &writing_}) {
      finish(*transfer);
      std::error_code ignored;
      transfer->done.cancel(ignored);
    }
    const os::Descriptor closing = std::move(port_);
  }

  os::Descriptor port_;
  Duration byte_time_;
  Transfer reading_;
  Transfer writing_;
  Bytes on_its_way_;
  Bytes queued_;
  std::chrono::steady_clock::time_point idle_from_;
};

}  // namespace

std::shared_ptr<DeviceWire> open_device_wire(Loop::Core& loop, const std::string& path, const LineSettings& line,
                                             Complain lost) {
  return std::make_shared<ComWire>(loop, os::open_com_port(path, line), line, std::move(lost));
}

}  // namespace crevisim::net
