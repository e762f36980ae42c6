#include "host/bridge/bridge.hpp"

#include "base/core/error.hpp"
#include "wire/modbus/describe.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::bridge {
namespace {

const adapter::Firmware& firmware_of(const Device& device) {
  const auto* const adapter = dynamic_cast<const adapter::Adapter*>(&device);
  if (adapter == nullptr) fail("only a Crevis rack can be bridged");
  return adapter->firmware();
}

}  // namespace

Bridge::Bridge(Scheduler& real_time, const Target& target, std::unique_ptr<Way> way, Policy policy,
               std::shared_ptr<Device> virtual_rack, std::shared_ptr<const profile::Catalogue> catalogue)
    : virtual_(std::move(virtual_rack)),
      file_(firmware_of(*virtual_)),
      policy_(policy),
      attachment_(real_time, target, std::move(way), file_, std::move(catalogue),
                  {.attached = [this](const Survey& survey) { attached(survey); },
                   .absent = [this](const std::string& why) { absent(why); },
                   .mirror_changed = [this] { tell({Effect::signals_changed}); },
                   .idle_timeout_changed = [this] { update_presence(); },
                   .announce = [this](Severity severity,
                                      const std::string& text) { surroundings_->announce(severity, text); }}) {}

void Bridge::attach(Surroundings& surroundings) {
  surroundings_ = &surroundings;
  virtual_->attach(surroundings);
}

void Bridge::look_for_hardware(std::function<void()> looked) {
  looked_ = std::move(looked);
  attachment_.start();
}

void Bridge::attached(const Survey& survey) {
  // Never thinned out: who answers, and how the hardware differs, must not be missed.
  surroundings_->announce(Severity::warning,
                          formatted("the REAL rack at {} is answering{}; writes {}", attachment_.target().url,
                                    survey.product_name.empty() ? "" : formatted(" ({})", survey.product_name),
                                    policy_.allow_writes ? "move its outputs" : "are refused without --allow-writes"));
  for (const std::string& difference : differences(file_, survey)) {
    surroundings_->announce(Severity::warning, "the real rack differs from the rack file: " + difference);
  }
  last_problem_.clear();
  update_presence();
  turn_to(Answering::real);
}

void Bridge::absent(const std::string& why) {
  const std::string& url = attachment_.target().url;
  const bool stands_in = policy_.fall_back || (!policy_.require_hardware && !attachment_.was_seen());
  if (answering_ == Answering::real) {
    surroundings_->announce(Severity::error, formatted("lost the real rack at {} ({}); {}", url, why,
                                                       stands_in ? "the VIRTUAL rack is answering"
                                                                 : "requests get exception 0B until it is back"));
  } else if (why != last_problem_) {
    surroundings_->notice(Severity::info, formatted("no adapter answers at {} ({}); {}", url, why,
                                                    stands_in ? "the VIRTUAL rack is answering"
                                                              : "requests get exception 0B until one does"));
  }
  last_problem_ = why;
  turn_to(stands_in ? Answering::virtual_rack : Answering::lost);
}

void Bridge::turn_to(Answering answering) {
  if (file_.controller()) file_.runtime()->set_replaced(answering != Answering::virtual_rack);
  if (std::exchange(answering_, answering) != answering) update_presence();
  if (looked_) std::exchange(looked_, nullptr)();
}

void Bridge::update_presence() {
  presence_ = virtual_->presence();
  presence_.on_network = presence_.on_serial = true;
  presence_.response_time = {};
  presence_.idle_timeout = attachment_.protections().idle_timeout().value_or(presence_.idle_timeout);
  tell({Effect::signals_changed, Effect::presence_changed});
}

void Bridge::tell(Effects effects) {
  effects_.add(effects);
  surroundings_->stirred();
}

Effects Bridge::take_effects() {
  const Effects of_virtual_rack = virtual_->take_effects();
  if (is_virtual()) effects_.add(of_virtual_rack);
  return std::exchange(effects_, {});
}

void Bridge::advance(Time now) {
  if (is_virtual()) virtual_->advance(now);
}

modbus::Refused Bridge::objection_to(ByteView pdu) const {
  if (!policy_.allow_writes && !is_read_only(pdu)) {
    const std::string why = "it could change the real rack, which needs --allow-writes";
    surroundings_->notice(Severity::warning, formatted("refused {}: {}", modbus::describe_request(pdu), why));
    return modbus::Refusal{modbus::Exception::illegal_function, why};
  }
  // How a station on a shared line would make sense of a malformed frame is anyone's guess.
  modbus::Request request;
  return modbus::is_known_function(pdu[0]) ? parse_request(pdu, request) : std::nullopt;
}

void Bridge::answer(const Query& query, Time now, Answer& answer) {
  const bool absent = attachment_.state() == Attachment::State::absent;
  if (absent && is_virtual()) {
    if (policy_.allow_writes && !is_read_only(query.pdu)) {
      surroundings_->notice(Severity::warning,
                            formatted("the VIRTUAL rack has answered {}, and no real output has moved; "
                                      "--require-hardware refuses it instead",
                                      modbus::describe_request(query.pdu)));
    }
    return virtual_->answer(query, now, answer);
  }
  modbus::Refused refused =
      absent ? modbus::refuse(modbus::Exception::gateway_target, "the real rack is lost: {}", last_problem_)
             : objection_to(query.pdu);
  if (!refused && query.broadcast && !modbus::is_write(query.pdu[0])) return;
  if (!refused && !attachment_.forward(query))
    refused = modbus::refuse(modbus::Exception::device_busy, "too many requests are waiting for the real rack");
  answer.later = !refused;
  if (!refused) return;
  modbus::put_exception(answer.pdu, query.pdu[0], refused->code);
  answer.why = std::move(refused->why);
}

void Bridge::connections_changed(std::size_t open, Time now) {
  virtual_->connections_changed(open, now);
  attachment_.set_tcp_clients(open);
}

SignalInfo Bridge::signal_info(SignalId signal) const {
  if (signal != bridge_signal()) return virtual_->signal_info(signal);
  return {.name = "bridge", .type = SignalType::text, .states = answering_names};
}

std::optional<SignalId> Bridge::find_signal(std::string_view name) const {
  return same_name(name, "bridge") ? bridge_signal() : virtual_->find_signal(name);
}

Reading Bridge::read(SignalId signal, Time now) const {
  if (signal == bridge_signal())
    return {.raw = static_cast<int>(answering_), .text = name_of(answering_, answering_names)};
  if (is_virtual()) return virtual_->read(signal, now);
  if (answering_ == Answering::lost && signal_info(signal).type == SignalType::led) return reading_of(Led::off);
  return attachment_.mirror() ? attachment_.mirror()->read(signal) : Reading();
}

void Bridge::check_controllable(std::string_view what) const {
  if (!is_virtual())
    fail(Error::Kind::conflict, "{} is not possible on real hardware; only the virtual rack can be driven", what);
}

Description Bridge::describe(Time now) {
  Description description = virtual_->describe(now);
  description.bridge = name_of(answering_, answering_names);
  if (!is_virtual()) {
    if (attachment_.mirror()) attachment_.mirror()->describe(description);
    description.state = answering_ == Answering::real ? "running" : "lost";
    description.watchdog.reset();
    description.troubles.clear();
    if (answering_ != Answering::real)
      description.troubles.push_back({"The real rack does not answer", "Check its power and its cable."});
    const Duration watchdog = attachment_.protections().watchdog_time();
    description.facts.push_back({"watchdog", watchdog == 0s ? "off" : to_string(watchdog)});
    description.facts.push_back(
        {"signals", attachment_.protections().polls_freely()
                        ? "live"
                        : "read only while clients are talking, so that the rack notices their silence"});
  }
  description.facts.push_back({"bridge_url", attachment_.target().url});
  description.facts.push_back({"bridge_writes", policy_.allow_writes ? "allowed" : "refused"});
  return description;
}

}  // namespace crevisim::bridge
