#pragma once

#include <asio/posix/basic_stream_descriptor.hpp>

#include "base/os/descriptor.hpp"
#include "host/net/terminal_wire.hpp"

namespace crevisim::net {

using Stream = asio::posix::basic_stream_descriptor<Executor>;

/// A kind of TerminalWire whose port is a file descriptor.
template <class Kind>
class OnDescriptor : public Kind {
 public:
  template <class... Arguments>
  OnDescriptor(Loop::Core& loop, os::Descriptor descriptor, Arguments&&... arguments)
      : Kind(loop, std::forward<Arguments>(arguments)...), stream_(loop.io(), descriptor.release()) {}

  void read() final {
    stream_.async_read_some(asio::buffer(this->input().data(), this->input().size()),
                            [self = this->shared_from_this(), this](const std::error_code& problem, std::size_t size) {
                              this->has_read(problem, size);
                            });
  }

 protected:
  [[nodiscard]] bool is_open() const final { return stream_.is_open(); }

  void close_port() override {
    std::error_code ignored;
    stream_.close(ignored);
  }

  std::size_t write(ByteView bytes) final {
    return static_cast<std::size_t>(std::max<ssize_t>(::write(descriptor(), bytes.data(), bytes.size()), 0));
  }

  [[nodiscard]] Stream& stream() { return stream_; }
  [[nodiscard]] int descriptor() { return stream_.native_handle(); }

 private:
  Stream stream_;
};

}  // namespace crevisim::net
