#include <cstdio>

#include "faces/cli/command.hpp"
#include "faces/cli/remote.hpp"
#include "faces/control/api.hpp"
#include "files/plant/match_reader.hpp"

namespace crevisim::cli {
namespace {

/// Where `run` would listen in this environment, so that a container's health check follows its settings.
std::string usual_url() {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return std::string_view(value != nullptr ? value : "");
  };
  const IpAddress address = parse_ip_address(variable("CREVISIM_BIND")).value_or(loopback).reachable();
  const std::int64_t port = parse_integer(variable("CREVISIM_HTTP")).value_or(0);
  return "http://" + to_string(Endpoint{
                         address, port > 0 ? low_word(static_cast<std::uint64_t>(port)) : wiring::default_http_port});
}

struct CtlOptions {
  std::string url = usual_url();
  std::string device;
  std::string token;
  bool json = false;
  std::string within;
  std::string lasting;
  std::vector<std::string> words;
  std::string types;
  std::size_t count = SIZE_MAX;
};

/// As a shell user writes it: JSON if it is JSON, and otherwise text.
std::string json_value(const std::string& word) {
  if (word.starts_with('{') || word.starts_with('[')) return json::Document("", word).root().dump();
  return json::literal(word);
}

std::string plain_text(const json::Field& value) { return printable(value.exact_text()); }

std::string reading_text(const json::Field& signal) {
  std::vector<std::string> beside;
  for (const std::string_view key : {"quantity", "scaled"}) {
    if (signal.has(key)) beside.push_back(plain_text(signal[key]));
  }
  return plain_text(signal["value"]) + (beside.empty() ? "" : formatted(" ({})", joined(beside, ", ")));
}

std::string signal_path(Remote& remote, const std::string& name) {
  return remote.device_path() + "/signals/" + http::percent_encoded(name);
}

void get(Remote& remote, const CtlOptions& options) {
  for (const std::string& name : options.words) {
    const std::string answer = remote.call("GET", signal_path(remote, name));
    print(options.json ? answer : plain_text(json::Document("", answer).root()["value"]) + '\n');
  }
  if (!options.words.empty()) return;
  const std::string answer = remote.call("GET", remote.device_path() + "/signals");
  const json::Document document("", answer);
  Table table({"signal", "tag", "value"});
  for (const json::Field& signal : document.root()["signals"].items(0, SIZE_MAX)) {
    table.add({signal["name"].text(), signal.has("tag") ? signal["tag"].text() : "", reading_text(signal)});
  }
  print(options.json ? answer : table.render(TableFormat::table));
}

void set(Remote& remote, const CtlOptions& options) {
  // The value may come in several words, as in `set pressure 12 mA`.
  const std::string value = joined(std::span(options.words).subspan(1), " ");
  if (value.empty()) fail("a value is needed, as in `crevisim ctl set slot1.in0 1`");
  const std::string answer =
      remote.call("PUT", signal_path(remote, options.words.front()), formatted("{{\"value\": {}}}", json_value(value)));
  if (options.json) print(answer);
}

/// JSON, or KIND and then KEY=VALUE words, where the keys of a match stand among the others.
std::string fault_json(const std::vector<std::string>& words) {
  if (words.front().starts_with('{')) return joined(words, " ");
  std::vector<std::string> members{"\"kind\": " + json::literal(words.front())};
  std::vector<std::string> match;
  const auto kind = find_name(words.front(), fault::kind_names);
  for (const std::string& word : std::span(words).subspan(1)) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos)
      fail("{} is not KEY=VALUE, as in `crevisim ctl fault delay ms=200 count=3`", quote(word));
    const std::string key = word.substr(0, equals);
    const bool matches = !(kind && is_rack_level(static_cast<fault::Kind>(*kind))) && find_name(key, plant::match_keys);
    (matches ? match : members).push_back(formatted("{}: {}", json::literal(key), json_value(word.substr(equals + 1))));
  }
  if (!match.empty()) members.push_back("\"match\": {" + joined(match, ", ") + '}');
  return '{' + joined(members, ", ") + '}';
}

void inject(Remote& remote, const CtlOptions& options) {
  const bool lists = options.words.empty();
  const std::string answer =
      remote.call(lists ? "GET" : "POST", remote.device_path() + "/faults", lists ? "" : fault_json(options.words));
  const json::Document document("", answer);
  if (const auto warning = document.root().find("warning")) complain("warning: " + warning->text(SIZE_MAX));
  if (options.json) return print(answer);
  if (!lists) return print(document.root()["id"].dump() + '\n');
  for (const json::Field& fault : document.root()["faults"].items(0, SIZE_MAX)) print(fault.dump() + '\n');
}

void clear(Remote& remote, const CtlOptions& options) {
  // An unset shell variable must not become the path that removes them all.
  if (std::ranges::count(options.words, "") > 0) fail("an id is empty; `crevisim ctl fault` lists the faults");
  if (options.words.empty() || same_name(options.words.front(), "all")) {
    remote.call("DELETE", remote.device_path() + "/faults");
    return;
  }
  for (const std::string& id : options.words)
    remote.call("DELETE", remote.device_path() + "/faults/" + http::percent_encoded(id));
}

void act(Remote& remote, const CtlOptions& options) {
  const std::string answer = remote.call("POST", remote.device_path() + "/actions",
                                         formatted("{{\"action\": {}}}", json::literal(joined(options.words, " "))));
  if (options.json) print(answer);
}

void advance(Remote& remote, const CtlOptions& options) {
  const std::string text = joined(options.words, " ");
  const auto measure = split_measure(text);
  const double milliseconds =
      measure && measure->unit.empty() ? measure->number : to_milliseconds(parse_duration(text));
  const std::string answer =
      remote.call("POST", "/api/v1/clock/advance", formatted("{{\"ms\": {}}}", milliseconds), true);
  if (options.json) print(answer);
}

/// JSON, or a signal and then its value.
void expect(Remote& remote, const CtlOptions& options) {
  const std::string value = joined(std::span(options.words).subspan(1), " ");
  const bool is_json = options.words.front().starts_with('{');
  if (!is_json && value.empty()) fail("a value is needed, as in `crevisim ctl expect slot2.out0 1 --within 2s`");
  std::string step = is_json ? json_value(options.words.front() + value)
                             : formatted("{{{}: {}}}", json::literal(options.words.front()), json_value(value));
  if (!options.within.empty()) step += ", \"within\": " + json::literal(options.within);
  if (!options.lasting.empty()) step += ", \"for\": " + json::literal(options.lasting);
  const std::string answer = remote.call("POST", remote.device_path() + "/expect",
                                         formatted(R"({{"expect": {}, "advance": true}})", step), true);
  if (options.json) print(answer);
}

std::string event_text(std::string_view type, const json::Field& event) {
  const auto part = [&](std::string_view key) { return event.has(key) ? plain_text(event[key]) + ' ' : ""; };
  std::string what = part("transport") + part("peer") + part("event");
  if (event.has("value")) what = formatted("{}= {}", part(event.has("tag") ? "tag" : "name"), reading_text(event));
  if (type == "traffic") what += part("asked") + "-> " + part("outcome");
  if (type != "traffic") what += part("fault") + part("why") + part("text");
  return formatted("{:10.3f}  {}{} {}\n", event["time_ms"].number(0, 1e18) / 1e3, part("device"), type, trim(what));
}

void watch(Remote& remote, const CtlOptions& options) {
  std::vector<std::string> names;
  for (const std::string& name : options.words)
    names.push_back(json::Document("", remote.call("GET", signal_path(remote, name))).root()["name"].text());
  const std::string types = options.types.empty() && !names.empty() ? "signal,led" : options.types;
  std::size_t left = options.count;
  remote.watch(
      types.empty() ? "" : "types=" + http::percent_encoded(types), [&](std::string_view type, std::string_view data) {
        const json::Document document("", data);
        const json::Field event = document.root();
        if (!names.empty() && event.has("name") && std::ranges::find(names, event["name"].text()) == names.end())
          return true;
        print(options.json ? formatted("{{\"type\":{},{}\n", json::literal(type), data.substr(1))
                           : event_text(type, event));
        return --left > 0 && std::ferror(stdout) == 0;
      });
}

void health(Remote& remote, const CtlOptions& /*options*/) { remote.call("GET", "/healthz"); }

/// Takes the words after the verb out of `arguments`. A tag may look like anything: -B1.1, [2], ++ or a verb.
std::vector<std::string> take_words(std::vector<std::string>& arguments) {
  constexpr auto with_value =
      std::to_array<std::string_view>({"--url", "--device", "--token", "--types", "--count", "--within", "--for"});
  std::vector<std::string> kept{arguments.front()};
  std::vector<std::string> words;
  bool options_over = false;
  bool has_verb = false;
  for (auto word = arguments.begin() + 1; word != arguments.end(); ++word) {
    if (!options_over && *word == "--") {
      options_over = true;
    } else if (!options_over && (word->starts_with("--") || *word == "-h")) {
      kept.push_back(*word);
      if (find_name(*word, with_value) && word + 1 != arguments.end()) kept.push_back(*++word);
    } else {
      (std::exchange(has_verb, true) ? words : kept).push_back(*word);
    }
  }
  arguments = std::move(kept);
  return words;
}

}  // namespace

void add_ctl(CommandLine& line) {
  const auto options = std::make_shared<CtlOptions>();
  CLI::App& ctl = *line.app().add_subcommand("ctl", "Drive a running simulator");
  add_setting(ctl, "--url", "URL", "Its HTTP API [http://127.0.0.1:8502]", options->url);
  add_setting(ctl, "--device", "NAME", "The device of a plant", options->device);
  add_setting(ctl, "--token", "TOKEN", "Its bearer token, unless the URL carries it", options->token);
  ctl.add_flag("--json", options->json, "Print the API's answers as they are");
  line.before_parsing(ctl, [options](std::vector<std::string>& arguments) { options->words = take_words(arguments); });
  const auto add = [&](const std::string& name, const std::string& words, bool required, const std::string& help,
                       void (*run)(Remote&, const CtlOptions&)) {
    CLI::App* const command = ctl.add_subcommand(name, help)->fallthrough();
    if (!words.empty()) command->add_option(words)->expected(1, -1)->type_name("");  // Only for the help.
    line.on(*command, [=] {
      if (required && options->words.empty()) fail("{} is required; see --help", words);
      if (words.empty() && !options->words.empty())
        fail("{} is one argument too many; see `crevisim ctl --help`", quote(options->words.front()));
      Remote remote(options->url, options->token, options->device);
      run(remote, *options);
      return exit_success;
    });
    return command;
  };
  add("get", "SIGNAL", false, "Print the values of signals, or a table of all", get);
  add("set", "SIGNAL_AND_VALUE", true, "Set a signal to a number, a quantity or a generator: set pressure 12 mA", set);
  add("fault", "FAULT", false, "Add a fault and print its id, or list the faults: fault delay ms=200 count=3", inject);
  add("clear", "ID", false, "Remove faults, or all of them", clear);
  add("action", "ACTION", true, "Carry out power_cycle, factory_reset or reset", act);
  add("advance", "TIME", true, "Move a manual clock, by milliseconds or by a time such as 2s", advance);
  CLI::App* const expecting = add("expect", "SIGNAL_AND_VALUE", true,
                                  "Exit with 1 and a report unless a check holds: expect lamp 1 --within 2s", expect);
  expecting->add_option("--within", options->within, "The time in which it must come to hold")->type_name("TIME");
  expecting->add_option("--for", options->lasting, "The time for which it must then hold")->type_name("TIME");
  CLI::App* const watching =
      add("watch", "SIGNAL", false, "Print events as they happen, or the changes of some signals", watch);
  watching->add_option("--types", options->types, "Of signal, led, fault, traffic, connection and notice")
      ->type_name("TYPE,...");
  watching->add_option("--count", options->count, "Stop after so many events")
      ->type_name("N")
      ->check(CLI::PositiveNumber.description(""));
  add("health", "", false, "Exit with 0 if the simulator is alive", health);
}

}  // namespace crevisim::cli
