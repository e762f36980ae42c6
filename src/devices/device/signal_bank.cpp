#include "devices/device/signal_bank.hpp"

#include "base/core/error.hpp"

namespace crevisim {

namespace {

constexpr std::size_t most_runs_listed = 40;

/// "slot1.in0 to slot1.in15, motor, power"
std::string in_runs(Names names) {
  const auto stem = [](std::string_view name) { return name.substr(0, name.find_last_not_of("0123456789") + 1); };
  std::vector<std::string> runs;
  for (auto first = names.begin(); first != names.end();) {
    const auto end =
        std::find_if(first, names.end(), [&](std::string_view name) { return stem(name) != stem(*first); });
    runs.push_back(end - first > 1 ? formatted("{} to {}", *first, *(end - 1)) : std::string(*first));
    first = end;
  }
  if (runs.size() <= most_runs_listed) return listed(runs, "and");
  return joined(std::span(runs).first(most_runs_listed), ", ") + " and more, which `crevisim map --all` lists";
}

}  // namespace

SignalId signal_named(const SignalBank& bank, std::string_view name) {
  if (const auto signal = bank.find_signal(name)) return *signal;
  const std::string stem = lower(trim(name).substr(0, trim(name).find('.'))) + '.';
  std::vector<SignalInfo> infos;
  for (SignalId signal = 0; signal < bank.signal_count(); ++signal) infos.push_back(bank.signal_info(signal));
  std::vector<std::string_view> all;
  std::vector<std::string_view> siblings;
  for (const SignalInfo& info : infos) {
    if (!info.tag.empty()) all.emplace_back(info.tag);
    if (info.slot > 0 && info.type != SignalType::led && info.name.starts_with(stem)) siblings.emplace_back(info.name);
  }
  for (const SignalInfo& info : infos) {
    if (info.alias.starts_with(stem)) siblings.emplace_back(info.alias);
  }
  for (const SignalInfo& info : infos) all.emplace_back(info.name);
  const auto is_of_a_port = [&](std::string_view own) {
    return lower(trim(name)).starts_with(stem + std::string(own));
  };
  if ((is_of_a_port("receive") || is_of_a_port("sent")) && find_name(stem + "send_length0", siblings) &&
      !find_name(stem + "sent0", siblings))
    fail(Error::Kind::not_found, R"(unknown signal {}; its module needs the key "serial", which may be "off")",
         quote(name));
  // "slot1.in16" is as near to "slot1.in1" as to "slot1.in15", so say what the slot does have.
  if (siblings.size() > 1)
    fail(Error::Kind::not_found, "unknown signal {}; there are {}", quote(name), in_runs(siblings));
  const auto nearest = near_name(name, all);
  fail(Error::Kind::not_found, "unknown signal {}; {} {}", quote(name),
       nearest ? formatted("did you mean {}? There are", quote(*nearest)) : "there are", in_runs(all));
}

}  // namespace crevisim
