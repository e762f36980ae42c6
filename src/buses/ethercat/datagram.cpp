#include "buses/ethercat/datagram.hpp"

#include "base/core/format.hpp"

namespace crevisim::ethercat {
namespace {

constexpr std::size_t source_mac_byte = 6;
constexpr std::size_t ether_type_byte = 12;
constexpr std::size_t frame_header_byte = 14;
constexpr std::size_t first_datagram_byte = 16;
constexpr std::size_t datagram_header_size = 10;
constexpr std::size_t working_counter_size = 2;
constexpr unsigned length_bits = 0x07FF;
constexpr unsigned another_follows = 0x8000;

enum class Addressing : std::uint8_t { none, position, station, broadcast, logical };

struct Command {
  std::string_view name;
  Addressing addressing = Addressing::none;
  bool reads = false;
  bool writes = false;
  bool others_write = false;
};

constexpr auto commands = std::to_array<Command>({
    {"NOP"},
    {"APRD", Addressing::position, true, false},
    {"APWR", Addressing::position, false, true},
    {"APRW", Addressing::position, true, true},
    {"FPRD", Addressing::station, true, false},
    {"FPWR", Addressing::station, false, true},
    {"FPRW", Addressing::station, true, true},
    {"BRD", Addressing::broadcast, true, false},
    {"BWR", Addressing::broadcast, false, true},
    {"BRW", Addressing::broadcast, true, true},
    {"LRD", Addressing::logical, true, false},
    {"LWR", Addressing::logical, false, true},
    {"LRW", Addressing::logical, true, true},
    {"ARMW", Addressing::position, true, false, true},
    {"FRMW", Addressing::station, true, false, true},
});

Command command_of(std::uint8_t code) { return code < commands.size() ? commands[code] : Command{"unknown command"}; }

void copy_bits(ByteView from, std::size_t from_bit, ByteSpan to, std::size_t to_bit, std::size_t count) {
  const std::size_t whole_bytes = from_bit % 8 == 0 && to_bit % 8 == 0 ? count / 8 : 0;
  std::ranges::copy(from.subspan(from_bit / 8, whole_bytes), to.subspan(to_bit / 8).begin());
  for (std::size_t bit = 8 * whole_bytes; bit < count; ++bit) put_bit(to, to_bit + bit, bit_at(from, from_bit + bit));
}

/// Where a datagram and an FMMU meet.
struct Overlap {
  std::size_t data_bit = 0;
  std::size_t physical_bit = 0;
  std::size_t bits = 0;

  [[nodiscard]] std::size_t address() const { return physical_bit / 8; }
  [[nodiscard]] std::size_t bytes() const { return bytes_for_bits(physical_bit % 8 + bits); }
};

Overlap overlap_of(const Fmmu& fmmu, std::uint64_t logical_address, std::size_t size) {
  const std::uint64_t first = std::max(fmmu.first_bit, 8 * logical_address);
  const std::uint64_t end = std::min(fmmu.end_bit, 8 * (logical_address + size));
  if (first >= end) return {};
  return {first - 8 * logical_address, fmmu.physical_bit + (first - fmmu.first_bit), end - first};
}

bool read_mapped(Controller& controller, const Overlap& overlap, ByteSpan data) {
  Bytes physical(overlap.bytes());
  if (!controller.read(overlap.address(), physical)) return false;
  copy_bits(physical, overlap.physical_bit % 8, data, overlap.data_bit, overlap.bits);
  return true;
}

bool write_mapped(Controller& controller, const Overlap& overlap, ByteView data, Time now) {
  Bytes physical(overlap.bytes());
  // The bytes at either end may be mapped only in part.
  physical.front() = controller.peek(overlap.address());
  physical.back() = controller.peek(overlap.address() + physical.size() - 1);
  copy_bits(data, overlap.data_bit, physical, overlap.physical_bit % 8, overlap.bits);
  return controller.write(overlap.address(), physical, now);
}

}  // namespace

ByteSpan Datagram::data() const {
  return bytes_.subspan(datagram_header_size, bytes_.size() - datagram_header_size - working_counter_size);
}

unsigned Datagram::carry_out(Controller& controller, Time now) {
  const Command command = command_of(bytes_[0]);
  const std::uint16_t place = low_word(number(2, 2));
  const bool broadcast = command.addressing == Addressing::broadcast;
  const bool by_position = command.addressing == Addressing::position;
  if (broadcast || by_position) put_little_endian(bytes_.subspan(2, 2), place + 1U);
  put_little_endian(bytes_.subspan(8, 2), number(8, 2) | controller.interrupts());

  Done done;
  if (command.addressing == Addressing::logical) {
    done = access_logical(controller, {command.reads, command.writes}, now);
  } else if (broadcast || (by_position ? place == 0 : controller.has_address(place))) {
    done = access_physical(controller, {command.reads, command.writes}, broadcast, now);
  } else if (command.others_write) {
    done = access_physical(controller, {.written = true}, false, now);
  }
  const unsigned for_a_write = command.reads && command.writes ? 2 : 1;
  const unsigned added = (done.read ? 1 : 0) + (done.written ? for_a_write : 0);
  const ByteSpan counter = bytes_.last(working_counter_size);
  put_little_endian(counter, little_endian(counter) + added);
  return added;
}

Datagram::Done Datagram::access_physical(Controller& controller, Done wanted, bool merges, Time now) const {
  const std::size_t address = number(4, 2);
  const ByteSpan carried = data();
  Bytes before(carried.size());
  Done done{.read = wanted.read && controller.read(address, before)};
  done.written = wanted.written && controller.write(address, carried, now);
  for (std::size_t i = 0; done.read && i < before.size(); ++i) carried[i] = before[i] | (merges ? carried[i] : 0);
  return done;
}

Datagram::Done Datagram::access_logical(Controller& controller, Done wanted, Time now) const {
  // Inputs may take the place of outputs in the frame, so those are written as they came.
  const ByteSpan carried = data();
  const Bytes incoming(carried.begin(), carried.end());
  Done done;
  for (std::size_t index = 0; index < Controller::fmmu_count; ++index) {
    const std::optional<Fmmu> fmmu = controller.fmmu(index);
    const Overlap overlap = fmmu ? overlap_of(*fmmu, number(2, 4), carried.size()) : Overlap();
    if (overlap.bits == 0) continue;
    if (wanted.read && fmmu->reads && read_mapped(controller, overlap, carried)) done.read = true;
    if (wanted.written && fmmu->writes && write_mapped(controller, overlap, incoming, now)) done.written = true;
  }
  return done;
}

std::string Datagram::describe() const {
  const Command command = command_of(bytes_[0]);
  switch (command.addressing) {
    case Addressing::none: return std::string(command.name);
    case Addressing::logical: return formatted("{} 0x{:08X} x{}", command.name, number(2, 4), data().size());
    case Addressing::broadcast: return formatted("{} 0x{:04X} x{}", command.name, number(4, 2), data().size());
    default: return formatted("{} 0x{:04X}:0x{:04X} x{}", command.name, number(2, 2), number(4, 2), data().size());
  }
}

std::optional<std::vector<Datagram>> datagrams_in(ByteSpan frame) {
  if (frame.size() < first_datagram_byte) return std::nullopt;
  std::vector<Datagram> datagrams;
  const std::uint32_t header = little_endian(frame.subspan(frame_header_byte, 2));
  if (big_endian16(frame, ether_type_byte) != ether_type || header >> 12 != 1) return datagrams;
  // A controller goes by the datagrams' own lengths, and not by the header's.
  ByteSpan rest = frame.subspan(first_datagram_byte);
  for (bool more = true; more;) {
    if (rest.size() < datagram_header_size) return std::nullopt;
    const std::uint32_t length = little_endian(rest.subspan(6, 2));
    const std::size_t size = datagram_header_size + (length & length_bits) + working_counter_size;
    if (size > rest.size()) return std::nullopt;
    datagrams.emplace_back(std::exchange(rest, rest.subspan(size)).first(size));
    more = (length & another_follows) != 0;
  }
  return datagrams;
}

void mark_as_processed(ByteSpan frame) { frame[source_mac_byte] |= 0x02; }

}  // namespace crevisim::ethercat
