#include "base/os/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <atomic>
#include <mutex>

#include "base/core/text.hpp"
#include "base/os/process.hpp"

namespace crevisim::log {
namespace {

/// Holds lines back while standard error is blocked, and drops them once too many wait.
class PatientSink final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  bool drain(int patience_ms) {
    const std::scoped_lock lock(mutex_);
    return write_backlog(patience_ms);
  }

  /// How many lines were dropped, once there is room to say so.
  std::size_t take_lost_lines() {
    const std::scoped_lock lock(mutex_);
    return backlog_.empty() ? std::exchange(lost_lines_, 0) : 0;
  }

 private:
  static constexpr std::size_t most_waiting_bytes = std::size_t{1} << 20;

  void sink_it_(const spdlog::details::log_msg& message) override {
    write_backlog(0);
    if (backlog_.size() > most_waiting_bytes) {
      ++lost_lines_;
      return;
    }
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    backlog_.append(line.data(), line.size());
    write_backlog(0);
  }

  void flush_() override { write_backlog(0); }

  bool write_backlog(int patience_ms) {
    while (!backlog_.empty()) {
      const std::optional<std::size_t> done = os::write_to_standard_error(backlog_, patience_ms);
      if (!done) return false;
      backlog_.erase(0, *done);
    }
    return true;
  }

  std::string backlog_;
  std::size_t lost_lines_ = 0;
};

struct Log {
  Log() { use(Severity::warning, Format::text); }

  void use(Severity least, Format wanted) {
    format = wanted;
    logger.set_level(level_of(least));
    if (wanted == Format::json) {
      logger.set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})", spdlog::pattern_time_type::utc);
    } else {
      logger.set_pattern("%H:%M:%S.%e %-7l %v");
    }
  }

  static spdlog::level::level_enum level_of(Severity severity) {
    return static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(severity));
  }

  std::shared_ptr<PatientSink> sink = std::make_shared<PatientSink>();
  spdlog::logger logger{"crevisim", sink};
  std::atomic<Format> format;
};

Log& the_log() {
  static Log log;
  return log;
}

/// `text` has no control characters.
std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

void write_line(Severity severity, std::string_view device, std::string_view text) {
  Log& log = the_log();
  std::string line = printable(text);
  if (log.format == Format::json) {
    line = (device.empty() ? "" : "\"device\":" + json_string(printable(device)) + ',') +
           "\"message\":" + json_string(line);
  } else if (!device.empty()) {
    line = printable(device) + ": " + line;
  }
  log.logger.log(Log::level_of(severity), spdlog::string_view_t(line));
}

void confess_lost_lines() {
  if (const std::size_t lost = the_log().sink->take_lost_lines()) {
    write_line(Severity::warning, "", formatted("{} lost, because nothing read the log", counted(lost, "line")));
  }
}

}  // namespace

void configure(Severity least, Format format) { the_log().use(least, format); }

bool enabled(Severity severity) { return the_log().logger.should_log(Log::level_of(severity)); }

void write(Severity severity, std::string_view device, std::string_view text) {
  if (!enabled(severity)) return;
  confess_lost_lines();
  write_line(severity, device, text);
}

bool flush(int patience_ms) {
  const bool drained = the_log().sink->drain(patience_ms);
  confess_lost_lines();
  return drained;
}

}  // namespace crevisim::log
