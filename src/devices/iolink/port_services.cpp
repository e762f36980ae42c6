#include "devices/iolink/port.hpp"

namespace crevisim::iolink {
namespace {

// GD-ILM16 manual, 5-1-3 and M31
constexpr Duration longest_isdu = 5s;
constexpr int most_cycles_waited = 330;
constexpr Duration backup_after_change = 10s;
constexpr std::size_t backup_header_bytes = 16;
constexpr std::size_t most_backup_bytes = 4032;
constexpr std::int64_t backs_up = 1;
constexpr std::int64_t restores = 2;

}  // namespace

/// A cycle carries one byte. A request has four around its data, and a response two.
Duration Port::isdu_time(std::size_t bytes) const { return cycle() * static_cast<std::int64_t>(6 + bytes); }

ErrorCode Port::injected_error() const {
  for (const HardwareFault& each : faults_) {
    const auto code = static_cast<ErrorCode>(each.code);
    if (each.kind == FaultKind::master_error && ends_an_access(code)) return code;
  }
  return ErrorCode::none;
}

std::shared_ptr<Transfer> Port::begin(Transfer request, Time now) {
  // A client that begins and cancels in turn must not pile them up until they are due.
  std::erase_if(transfers_, [](const auto& earlier) { return earlier->cancelled; });
  const auto& transfer = transfers_.emplace_back(std::make_shared<Transfer>(std::move(request)));
  const Time start = std::max(now, busy_until_);
  const auto fail_at = [&](Time due, ErrorCode error) {
    transfer->due = due;
    transfer->result.error = error;
  };
  if (link_ == Link::none || verdict_ == ErrorCode::wrong_revision) {
    fail_at(now, link_ == Link::none ? ErrorCode::not_connected : ErrorCode::wrong_revision);
  } else if (transfer->written && transfer->written->size() > most_isdu_bytes) {
    fail_at(now, ErrorCode::too_long);
  } else if (start - now > most_cycles_waited * cycle()) {
    fail_at(now + most_cycles_waited * cycle(), ErrorCode::isdu_conflict);
  } else if (fault(FaultKind::isdu_timeout) != nullptr) {
    fail_at(busy_until_ = start + longest_isdu, ErrorCode::isdu_timeout);
  } else if (const ErrorCode injected = injected_error(); injected != ErrorCode::none) {
    fail_at(busy_until_ = start + isdu_time(0), injected);
  } else {
    const std::size_t bytes =
        transfer->written ? transfer->written->size() : device().read(transfer->index, transfer->subindex).data.size();
    transfer->due = busy_until_ = start + isdu_time(bytes);
  }
  return transfer;
}

void Port::finish(Transfer& transfer, Time now) {
  Result& result = transfer.result;
  if (result.error == ErrorCode::none && transfer.written) {
    result.error = device().write(transfer.index, transfer.subindex, *transfer.written);
    if (result.error == ErrorCode::none) {
      keep_device_values();
      if ((setting(M::automatic_storage) & backs_up) != 0) backup_due_ = now + backup_after_change;
    }
  } else if (result.error == ErrorCode::none) {
    result = device().read(transfer.index, transfer.subindex);
    if (result.error == ErrorCode::none) last_read_ = {now, clock_->read(now)};
  }
  // A lost link has its own entry, which goes away with it.
  if (result.error != ErrorCode::none && result.error != ErrorCode::communication_stopped)
    diary_->add_error(number_, result.error, now, transfer.index, transfer.subindex);
}

/// A device has a memory of its own. With --state, that of the one in the file is kept beside the unit's.
void Port::keep_device_values() {
  if (!spare_) std::ignore = store_->commit({{{M::device_values, number_}, Backup::of(device(), 0s).encode()}});
}

void Port::start_automatic_storage(Time now) {
  const std::int64_t wanted = setting(M::automatic_storage);
  const std::optional<Backup> stored = backup();
  if (stored && stored->is_for(device().spec()) && stored->snapshot == device().snapshot()) return;
  if (stored && (wanted & restores) != 0) return begin(StorageCommand::restore, now);
  if ((wanted & backs_up) != 0) begin(StorageCommand::backup, now);
}

ErrorCode Port::object_to(StorageCommand command) const {
  const LinkDevice* const peer = connected();
  if (peer == nullptr) return ErrorCode::not_connected;
  if (verdict_ == ErrorCode::wrong_revision) return ErrorCode::wrong_revision;
  if (storage_) return ErrorCode::isdu_conflict;
  if (peer->storage_locked()) return ErrorCode::storage_locked;
  if (command == StorageCommand::backup) {
    const std::size_t size = backup_header_bytes + peer->spec().product_name.size() + peer->snapshot().size();
    return size > most_backup_bytes ? ErrorCode::storage_too_large : ErrorCode::none;
  }
  const std::optional<Backup> stored = backup();
  if (!stored) return ErrorCode::no_backup;
  return stored->is_for(peer->spec()) ? ErrorCode::none : ErrorCode::wrong_type_to_restore;
}

void Port::begin(StorageCommand command, Time now) {
  if (command == StorageCommand::none) return;
  if (command == StorageCommand::erase) {
    if (!store_->commit({{{M::device_backup, number_}, {}}}))
      diary_->add_error(number_, ErrorCode::eeprom_write_failed, now);
    return;
  }
  if (const ErrorCode error = object_to(command); error != ErrorCode::none)
    return diary_->add_error(number_, error, now);
  const bool answers = fault(FaultKind::isdu_timeout) == nullptr;
  busy_until_ = std::max(now, busy_until_) + (answers ? isdu_time(device().snapshot().size()) : longest_isdu);
  storage_ = {command, busy_until_, answers ? ErrorCode::none : ErrorCode::storage_interrupted};
}

void Port::finish_storage(Time now) {
  const StorageJob job = std::exchange(storage_, std::nullopt).value();
  ErrorCode error = job.error;
  if (error == ErrorCode::none && job.command == StorageCommand::backup) {
    const bool kept = store_->commit({{{M::device_backup, number_}, Backup::of(device(), clock_->read(now)).encode()}});
    if (kept) ++counts_.backups;
    if (store_->write_count().add(WriteCount::Cause::backup, now))
      diary_->add_error(0, ErrorCode::too_many_writes, now);
    error = kept ? error : ErrorCode::eeprom_write_failed;
  } else if (error == ErrorCode::none) {
    const std::optional<Backup> stored = backup();
    const bool taken = stored && device().restore(stored->snapshot);
    if (taken) ++counts_.restores;
    error = taken ? error : ErrorCode::storage_interrupted;
    keep_device_values();
  }
  if (error != ErrorCode::none) diary_->add_error(number_, error, now);
  if (verdict_ == ErrorCode::none) link_ = Link::operate;
}

}  // namespace crevisim::iolink
