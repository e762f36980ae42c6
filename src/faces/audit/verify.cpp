#include "faces/audit/verify.hpp"

#include "devices/adapter/special_registers.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::audit {
namespace {

using modbus::Function;

class Examiner {
 public:
  Examiner(Hardware& hardware, Twin& twin) : hardware_(&hardware), twin_(&twin) {}

  /// Each item whole, with a word more and a word less, and the unlisted addresses beside the listed ones.
  void special_registers() {
    const adapter::AdapterSpec& profile = twin_->firmware().profile();
    for (const auto& [address, item] : profile.registers) {
      examine_item(address);
      if (!profile.registers.contains(address + 1)) read(Function::read_holding_registers, address + 1, 1);
    }
    const std::size_t slots = twin_->firmware().rack().slot_count();
    for (std::size_t slot = 0; slot < std::min(slots + 1, adapter::most_slots); ++slot) {
      for (std::uint16_t offset = 0; offset < adapter::slot_register_stride; ++offset) {
        if (slot == 0 || profile.slot_registers.contains(offset)) examine_item(adapter::slot_register(slot, offset));
      }
    }
  }

  void images() {
    for (const rack::Direction direction : {rack::Direction::in, rack::Direction::out}) {
      const std::size_t words = twin_->firmware().rack().words(direction);
      const Function bit_function =
          direction == rack::Direction::in ? Function::read_discrete_inputs : Function::read_coils;
      for (const std::size_t count : {1U, 2U}) {  // The last word or bit, and one past it
        for (const Function function : {Function::read_holding_registers, Function::read_input_registers}) {
          read(function, first_register(direction) + std::max<std::size_t>(words, 1) - 1, count);
        }
        read(bit_function, first_bit(direction) + std::max<std::size_t>(16 * words, 1) - 1, count);
      }
    }
    read(Function::read_coils, 0, 1);
    for (const std::size_t address : {0x07FFU, 0x0FFFU, 0x3000U, 0x4000U, 0x5FFFU, 0x6000U, 0xFFFFU})
      read(Function::read_holding_registers, address, 1);
  }

  void protocol() {
    read(Function::read_holding_registers, 0x1000, 0);
    read(Function::read_holding_registers, 0x7000, modbus::max_registers_read + 1);
    read(Function::read_discrete_inputs, 0, modbus::max_bits_read + 1);
    ask(Bytes{0x07});
    for (const std::uint8_t sub_function : Bytes{0x00, 0x02, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F, 0x10, 0x64, 0x65})
      ask(Bytes{0x08, 0x00, sub_function, 0x00, 0x00});
    ask(Bytes{0x08, 0x00, 0x0B, 0x00, 0x01});
    if (is_serial(hardware_->target().transport)) return;  // Other stations on a line need not meet these.
    ask(Bytes{0x03, 0x10, 0x00, 0x00});
    ask(Bytes{0x03, 0x10, 0x00, 0x00, 0x01, 0x00});
    const modbus::Pdu vendor = modbus::read_request(Function::read_holding_registers, {vendor_register, 1});
    for (const std::uint8_t unit : Bytes{0, 255}) {
      twin_->compare(hardware_->target().transport, vendor.view(), hardware_->ask(vendor.view(), unit),
                     formatted(" to unit {}", unit));
    }
  }

 private:
  void examine_item(std::uint16_t address) {
    adapter::Item item;
    const adapter::RegisterSpec* spec = nullptr;
    if (look_up(twin_->firmware(), address, hardware_->target().transport, {}, item, spec))
      return read(Function::read_holding_registers, address, 1);
    const std::size_t words = std::max<std::size_t>(item.words().size(), 1);
    read(Function::read_holding_registers, address, words);
    if (address >= adapter::slot_register(1, 0)) return;  // One slot tells of all.
    read(Function::read_input_registers, address, words);
    read(Function::read_holding_registers, address, words + 1);
    if (words > 1) read(Function::read_holding_registers, address, words - 1);
  }

  void read(Function function, std::size_t address, std::size_t count) {
    ask(modbus::read_request(function, {low_word(address), low_word(count)}).view());
  }

  void ask(ByteView request) {
    Bytes reply = hardware_->ask(request);
    if (reply.empty()) reply = hardware_->ask(request);  // One lost frame is no difference.
    twin_->compare(hardware_->target().transport, request, reply);
  }

  Hardware* hardware_;
  Twin* twin_;
};

}  // namespace

void verify(Hardware& hardware, Twin& twin, const profile::Catalogue& catalogue) {
  const modbus::Pdu vendor = modbus::read_request(Function::read_holding_registers, {vendor_register, 1});
  if (const auto sign = sign_of_another_make(vendor.view(), hardware.ask(vendor.view()), catalogue, &twin.firmware()))
    fail(Error::Kind::failed, "{} is no Crevis adapter: {}", hardware.target().url, *sign);
  Examiner examiner(hardware, twin);
  examiner.special_registers();
  examiner.images();
  examiner.protocol();
}

}  // namespace crevisim::audit
