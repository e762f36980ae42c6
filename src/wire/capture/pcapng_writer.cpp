#include "wire/capture/pcapng_writer.hpp"

namespace crevisim::capture {
namespace {

constexpr std::uint16_t option_comment = 1;
constexpr std::uint16_t option_interface_name = 2;
constexpr std::uint16_t option_application = 4;

class BlockWriter {
 public:
  BlockWriter(Bytes& out, std::uint32_t type) : out_(&out), start_(out.size()) {
    number(type, 4);
    number(0, 4);
  }

  void number(std::uint64_t value, std::size_t size) {
    out_->resize(out_->size() + size);
    put_little_endian(ByteSpan(*out_).last(size), value);
  }

  void padded(ByteView bytes) {
    out_->insert(out_->end(), bytes.begin(), bytes.end());
    out_->resize(out_->size() + (4 - bytes.size() % 4) % 4);
  }

  void option(std::uint16_t code, std::string_view text) {
    if (text.empty()) return;
    number(code, 2);
    number(text.size(), 2);
    padded(as_bytes(text));
    has_options_ = true;
  }

  void finish() {
    if (has_options_) number(0, 4);
    const std::size_t length = out_->size() - start_ + 4;
    number(length, 4);
    put_little_endian(ByteSpan(*out_).subspan(start_ + 4, 4), length);
  }

 private:
  Bytes* out_;
  std::size_t start_;
  bool has_options_ = false;
};

}  // namespace

void put_section_header(Bytes& out) {
  BlockWriter block(out, 0x0A0D0D0A);
  block.number(0x1A2B3C4D, 4);  // Byte order
  block.number(1, 2);           // Version 1.0
  block.number(0, 2);
  block.number(UINT64_MAX, 8);  // Length not given
  block.option(option_application, "crevisim");
  block.finish();
}

void put_interface(Bytes& out, LinkType type, std::string_view name, std::string_view comment) {
  BlockWriter block(out, 1);
  block.number(static_cast<std::uint16_t>(type), 4);
  block.number(0, 4);  // Packets are never cut short
  block.option(option_comment, comment);
  block.option(option_interface_name, name);
  block.finish();
}

void put_packet(Bytes& out, std::uint32_t interface, std::chrono::microseconds since_1970, ByteView packet,
                std::string_view comment) {
  const auto time = static_cast<std::uint64_t>(since_1970.count());
  BlockWriter block(out, 6);
  block.number(interface, 4);
  block.number(time >> 32, 4);
  block.number(time, 4);
  block.number(packet.size(), 4);
  block.number(packet.size(), 4);
  block.padded(packet);
  block.option(option_comment, comment);
  block.finish();
}

}  // namespace crevisim::capture
