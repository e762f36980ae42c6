#include "wire/capture/reader.hpp"

#include <cmath>

#include "base/core/error.hpp"

namespace crevisim::capture {
namespace {

constexpr std::uint32_t section_block = 0x0A0D0D0A;
constexpr std::uint32_t byte_order_magic = 0x1A2B3C4D;
constexpr std::uint32_t pcap_microseconds = 0xA1B2C3D4;
constexpr std::uint32_t pcap_nanoseconds = 0xA1B23C4D;

/// Numbers in the file's byte order. What lies past the end reads as 0.
struct Numbers {
  ByteView bytes;
  bool big_endian = false;

  [[nodiscard]] std::uint32_t at(std::size_t offset, std::size_t size = 4) const {
    std::uint32_t value = 0;
    if (offset + size > bytes.size()) return value;
    for (std::size_t i = 0; i < size; ++i) value = value << 8 | bytes[offset + (big_endian ? i : size - 1 - i)];
    return value;
  }
  [[nodiscard]] ByteView part(std::size_t offset, std::size_t size) const {
    const ByteView rest = bytes.subspan(std::min(offset, bytes.size()));
    return rest.first(std::min(size, rest.size()));
  }
};

bool read_pcap(const Numbers& file, const std::function<void(const Packet&)>& take) {
  const std::uint32_t fractions_per_microsecond = file.at(0) == pcap_nanoseconds ? 1000 : 1;
  std::size_t offset = 24;
  for (; offset + 16 + file.at(offset + 8) <= file.bytes.size(); offset += 16 + std::size_t{file.at(offset + 8)}) {
    take({.link_type = low_word(file.at(20)),
          .time = std::chrono::seconds(file.at(offset)) +
                  std::chrono::microseconds(file.at(offset + 4) / fractions_per_microsecond),
          .bytes = file.part(offset + 16, file.at(offset + 8)),
          .cut = file.at(offset + 12) > file.at(offset + 8)});
  }
  return offset == file.bytes.size();
}

struct Interface {
  Packet model;
  double microseconds_per_tick = 1;
};

Interface read_interface(const Numbers& body, std::size_t number) {
  Interface interface{{.link_type = body.at(0, 2), .interface = number}};
  for (std::size_t offset = 8; body.at(offset, 2) != 0; offset += 4 + (body.at(offset + 2, 2) + 3) / 4 * 4) {
    if (body.at(offset, 2) == 1)
      interface.model.interface_comment = as_text(body.part(offset + 4, body.at(offset + 2, 2)));
    if (body.at(offset, 2) == 9) {
      const std::uint32_t resolution = body.at(offset + 4, 1);
      interface.microseconds_per_tick = 1e6 / std::pow((resolution & 0x80) != 0 ? 2 : 10, resolution & 0x7F);
    }
  }
  return interface;
}

bool read_pcapng(ByteView rest, const std::function<void(const Packet&)>& take) {
  constexpr std::uint32_t interface_block = 1;
  constexpr std::uint32_t simple_packet_block = 3;
  constexpr std::uint32_t packet_block = 6;
  std::vector<Interface> interfaces;
  std::size_t interfaces_seen = 0;
  for (Numbers block; !rest.empty();) {
    block.bytes = rest;
    if (block.at(0) == section_block) {
      block.big_endian = Numbers{rest}.at(8) != byte_order_magic;
      interfaces.clear();
    }
    const std::size_t size = block.at(4);
    if (size < 12 || size > rest.size()) return false;
    const Numbers body{rest.subspan(8, size - 12), block.big_endian};
    rest = rest.subspan(size);
    if (block.at(0) == interface_block) interfaces.push_back(read_interface(body, interfaces_seen++));
    const bool simple = block.at(0) == simple_packet_block;
    const std::size_t number = simple ? 0 : body.at(0);
    if ((!simple && block.at(0) != packet_block) || number >= interfaces.size()) continue;
    Packet packet = interfaces[number].model;
    const double ticks = simple ? 0 : std::ldexp(body.at(4), 32) + body.at(8);
    packet.time =
        std::chrono::microseconds(std::llround(std::min(ticks * interfaces[number].microseconds_per_tick, 1e17)));
    packet.bytes = simple ? body.part(4, body.at(0)) : body.part(20, body.at(12));
    packet.cut = body.at(simple ? 0 : 16) > packet.bytes.size();
    take(packet);
  }
  return true;
}

}  // namespace

bool read_packets(ByteView file, const std::function<void(const Packet&)>& take) {
  for (const bool big_endian : {false, true}) {
    const Numbers numbers{file, big_endian};
    if (numbers.at(0) == section_block) return read_pcapng(file, take);
    if (numbers.at(0) == pcap_microseconds || numbers.at(0) == pcap_nanoseconds) return read_pcap(numbers, take);
  }
  fail("{}", as_text(file).starts_with("\x1F\x8B") ? "it is compressed; unpack it with gunzip first"
                                                   : "it is neither a pcap nor a pcapng file");
}

}  // namespace crevisim::capture
