#include "faces/audit/hardware.hpp"

#include "base/os/log.hpp"
#include "host/bridge/safety.hpp"
#include "wire/modbus/describe.hpp"

namespace crevisim::audit {
namespace {

constexpr std::size_t attempts_at_a_read = 3;

}  // namespace

Bytes Hardware::ask(ByteView request, std::optional<std::uint8_t> unit) {
  // Function 7 reads the exception status: a standard function that changes nothing and that these adapters lack.
  if (!bridge::is_read_only(request) && request[0] != 7)
    fail("{} could change the hardware", modbus::describe_request(request));
  bridge::Result outcome;
  const auto done = [&](const bridge::Result& result) {
    outcome = result;
    loop_.stop();
  };
  using Kind = bridge::Result::Kind;
  // Silence may be the answer, but only from an address that has answered before.
  const auto is_conclusive = [&](std::size_t attempts) {
    if (outcome.kind == Kind::unsent) return attempts >= attempts_at_a_read;
    return outcome.kind != Kind::unanswered || has_answered_ || attempts >= master_.addresses();
  };
  for (std::size_t attempts = 0; attempts == 0 || !is_conclusive(attempts); ++attempts) {
    loop_.post([&] { master_.ask(request, done, {}, unit); });
    loop_.run();
  }
  if (outcome.kind == Kind::unreachable || outcome.kind == Kind::unsent) {
    fail(Error::Kind::failed, "no adapter answers at {}: {}{}", target().url, outcome.problem,
         outcome.kind == Kind::unsent ? "; check the baud rate and the station" : "");
  }
  has_answered_ = has_answered_ || outcome.kind == Kind::answered;
  return outcome.reply;
}

std::string Hardware::scan(const profile::Catalogue& catalogue) {
  bridge::Notebook notebook(true);
  bridge::Survey found = survey(notebook, catalogue, true);
  while (const auto question = notebook.take_question()) {
    Bytes reply;
    const auto is_settled = [&] {
      return !reply.empty() && modbus::exception_in(reply) < modbus::Exception::device_failure;
    };
    for (std::size_t attempt = 0; attempt < attempts_at_a_read && !is_settled(); ++attempt)
      reply = ask(question->view());
    if (!is_settled()) {
      fail(Error::Kind::failed, "no adapter answers at {}: {} got {}{}", target().url,
           modbus::describe_request(question->view()),
           reply.empty() ? "no reply" : modbus::describe_reply(question->view(), reply),
           is_serial(target().transport) ? "; check the baud rate and the station" : "");
    }
    notebook.note(question->view(), reply);
    found = survey(notebook, catalogue, true);
  }
  if (!found.slots)
    fail(Error::Kind::failed, "{} speaks Modbus, but has no identity and slot registers as a Crevis adapter has",
         target().url);
  if (!found.adapter)
    log::warn("{} is not in the catalogue, so its nearest relative stands in for it; see docs/reference/profiles.md",
              quote(found.product_name));
  if (is_serial(target().transport) && target().station != 1)
    found.keys.emplace_back("station", std::to_string(target().station));
  return rack_file_of(found);
}

}  // namespace crevisim::audit
