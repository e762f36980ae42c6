#include "faces/control/routes.hpp"

#include "base/core/embedded.hpp"
#include "faces/control/event_stream.hpp"
#include "faces/control/metrics.hpp"
#include "faces/control/workbench.hpp"
#include "faces/scenario/inquiry.hpp"
#include "files/plant/fault_reader.hpp"

namespace crevisim::control {
namespace {

void reply_text(const http::Responder& responder, std::string json, unsigned status = 200) {
  responder.respond(
      {status, {{"Content-Type", "application/json"}, {"Cache-Control", "no-store"}}, std::move(json) + '\n'});
}

void reply(const http::Responder& responder, const Json& body, unsigned status = 200) {
  reply_text(responder, text_of(body), status);
}

std::size_t device_index(const Call& call) { return call.simulator->device_named(call.parameters[0]); }
harness::Harness& device_of(const Call& call) { return call.simulator->device(device_index(call)); }

std::string query_text(const Call& call, const std::string& key) {
  const auto found = call.query.find(key);
  return found == call.query.end() ? "" : found->second;
}

bool query_flag(const Call& call, const std::string& key, bool otherwise) {
  constexpr auto answers = std::to_array<std::string_view>({"false", "true", "0", "1"});
  if (!call.query.contains(key)) return otherwise;
  return pick_name(query_text(call, key), answers, "value of " + key) % 2 == 1;
}

/// Before the command's effects, and only if it is going to be carried out.
void tell_of_command(harness::Harness& harness, std::string_view what, const std::string& step) {
  harness.device().check_controllable(what);
  harness.stage().observers.tell(&harness::Observer::commanded, harness, step);
}

void send_file(const Call& call, std::string_view name) {
  const auto files = embedded_web_files();
  const auto file = std::ranges::find(files, name, &EmbeddedFile::name);
  if (file == files.end()) fail(Error::Kind::not_found, "there is no file {}", quote(name));
  const std::map<std::string_view, std::string> types{{"json", "application/json"},
                                                      {"html", "text/html; charset=utf-8"},
                                                      {"css", "text/css; charset=utf-8"},
                                                      {"js", "text/javascript; charset=utf-8"},
                                                      {"svg", "image/svg+xml"}};
  call.responder->respond({200,
                           {{"Content-Type", types.at(name.substr(name.rfind('.') + 1))},
                            {"Cache-Control", "no-cache"},
                            {"Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"},
                            {"Referrer-Policy", "no-referrer"},
                            {"X-Content-Type-Options", "nosniff"}},
                           std::string(file->content)});
}

void get_panel(const Call& call) { send_file(call, "index.html"); }

void get_panel_file(const Call& call) { send_file(call, "panel/" + call.parameters[0]); }

void get_health(const Call& call) { reply(*call.responder, {{"status", "ok"}}); }

void get_metrics(const Call& call) {
  gather_metrics(*call.simulator, [responder = *call.responder](std::string text) {
    responder.respond({200, {{"Content-Type", "text/plain; version=0.0.4; charset=utf-8"}}, std::move(text)});
  });
}

void get_openapi(const Call& call) { send_file(call, "openapi.json"); }

void get_devices(const Call& call) {
  // One by one, so that a large plant never stands in memory as a tree.
  const auto body = std::make_shared<std::string>(R"({"devices":[)");
  const auto add = [body, simulator = call.simulator](std::size_t device) {
    body->append(device > 0 ? "," : "").append(text_of(device_summary(*simulator, device)));
  };
  call.simulator->visit_devices(
      add, [body, responder = *call.responder] { reply_text(responder, std::move(*body) + "]}"); });
}

void get_device(const Call& call) {
  reply(*call.responder, device_view(*call.simulator, device_index(call), query_flag(call, "signals", true)));
}

void get_definition(const Call& call) {
  reply_text(*call.responder, definition_text(call.simulator->plant().definition_of(device_index(call))));
}

void put_definition(const Call& call) {
  simulator::Simulator& simulator = *call.simulator;
  const std::size_t device = device_index(call);
  const bool only_checks = query_flag(call, "check", false);
  simulator.check_changeable();
  plant::Plant plant = simulator.plant().with_definition(device, call.request->body, simulator.catalogue());
  const std::string definition =
      definition_text(plant.definition_of(plant.device_named(simulator.device(device).name())));
  if (only_checks) {
    simulator.check_change(plant, simulator::Simulator::Origin::api);
  } else {
    simulator.change_to(std::move(plant), simulator::Simulator::Origin::api, device);
    (*call.redefined)();
  }
  reply_text(*call.responder, definition);
}

void get_catalogue(const Call& call) { reply(*call.responder, catalogue_view(call.simulator->catalogue())); }

void post_import(const Call& call) {
  reply_text(*call.responder, import_text(call.simulator->catalogue(), call.request->body, query_text(call, "adapter"),
                                          query_text(call, "sheet")));
}

void get_wires(const Call& call) { reply(*call.responder, wires_view(*call.simulator, device_index(call))); }

void get_programs(const Call& call) { reply(*call.responder, programs_view(*call.simulator, device_index(call))); }

void get_signals(const Call& call) { reply(*call.responder, {{"signals", signals_view(device_of(call))}}); }

void put_signals(const Call& call) {
  harness::Harness& harness = device_of(call);
  const json::Document body("", call.request->body);
  Json changed = Json::array();
  const auto assignments = plant::read_assignments(body.root().members(), harness.signals());
  if (!assignments.empty())
    tell_of_command(harness, "setting a signal", formatted(R"({{"set":{}}})", body.root().dump()));
  harness.set(assignments);
  for (const auto& assignment : assignments) changed.push_back(signal_view(harness, assignment.signal));
  reply(*call.responder, {{"signals", changed}});
}

void get_signal(const Call& call) {
  harness::Harness& harness = device_of(call);
  reply(*call.responder, signal_view(harness, signal_named(harness.signals(), call.parameters[1])));
}

void put_signal(const Call& call) {
  harness::Harness& harness = device_of(call);
  const SignalId signal = signal_named(harness.signals(), call.parameters[1]);
  const json::Document body("", call.request->body);
  body.root().allow({"value"});
  const SignalInfo info = harness.signals().signal_info(signal);
  const stimulus::Source source = plant::read_source(body.root()["value"], info);
  tell_of_command(harness, "setting a signal",
                  formatted(R"({{"set":{{{}:{}}}}})", json::literal(info.label()), body.root()["value"].dump()));
  harness.set(signal, source);
  reply(*call.responder, signal_view(harness, signal));
}

void get_history(const Call& call) {
  harness::Harness& harness = device_of(call);
  const SignalId signal = signal_named(harness.signals(), call.parameters[1]);
  const SignalInfo info = harness.signals().signal_info(signal);
  Json history = Json::array();
  for (const SignalHistory::Point& point : call.history->points_of(harness, signal)) {
    history.push_back({{"time_ms", to_milliseconds(point.time)}});
    add_reading(history.back(), info, {point.raw, point.quantity});
  }
  reply(*call.responder, {{"history", history}});
}

fault::FaultId fault_id(const Call& call) {
  const auto id = parse_integer(call.parameters[1]);
  if (!id || *id < 0) fail(Error::Kind::not_found, "{} is no fault's id, which is a number", quote(call.parameters[1]));
  return static_cast<fault::FaultId>(*id);
}

void get_faults(const Call& call) { reply(*call.responder, {{"faults", faults_view(device_of(call))}}); }

void post_fault(const Call& call) {
  harness::Harness& harness = device_of(call);
  const json::Document body("", call.request->body);
  harness.add_fault(plant::read_live_fault(body.root(), {&harness.device(), &harness.signals(), harness.name()},
                                           call.simulator->catalogue()));
  reply(*call.responder, fault_view(harness.faults().back()), 201);
}

void delete_faults(const Call& call) {
  if (const std::string_view body = trim(call.request->body); !body.empty() && body != "{}" && body != "null")
    fail("this removes every fault, and takes no body; to remove one, add its id to the path");
  device_of(call).clear_faults();
  call.responder->respond({204});
}

void get_fault(const Call& call) { reply(*call.responder, fault_view(device_of(call).find_fault(fault_id(call)))); }

void delete_fault(const Call& call) {
  device_of(call).remove_fault(fault_id(call));
  call.responder->respond({204});
}

void post_action(const Call& call) {
  harness::Harness& harness = device_of(call);
  const json::Document body("", call.request->body);
  body.root().allow({"action"});
  const auto action = body.root()["action"].choice<Action>(action_names, "action");
  tell_of_command(harness, "an action", formatted(R"({{"action":"{}"}})", name_of(action, action_names)));
  harness.act(action);
  reply(*call.responder, device_summary(*call.simulator, device_index(call)));
}

void get_traffic(const Call& call) {
  const auto given = call.query.find("last");
  const auto last = given == call.query.end() ? INT64_MAX : parse_integer(given->second).value_or(-1);
  if (last < 0) fail("last is {}, but takes a number of exchanges", quote(given->second));
  reply(*call.responder, traffic_view(*call.simulator, device_index(call), static_cast<std::size_t>(last)));
}

void post_expect(const Call& call) {
  // Half of the connections, so that whoever could make them hold still gets through.
  std::erase_if(*call.inquiries, [](const auto& each) { return each.expired(); });
  if (call.inquiries->size() == http::Server::most_connections / 2) {
    return call.responder->respond(http::error_response(
        429, formatted("{} expectations are waiting, which is the limit", call.inquiries->size())));
  }
  const json::Document body("", call.request->body);
  const auto done = [responder = *call.responder,
                     simulator = call.simulator](const std::optional<scenario::Failure>& failure) {
    Json answer =
        failure ? Json{{"error", summary_of(*failure)}, {"report", to_string(*failure)}} : clock_view(*simulator);
    simulator->loop().post(
        [responder, answer = std::move(answer), status = failure ? 417U : 200U] { reply(responder, answer, status); });
  };
  const auto inquiry = std::make_shared<scenario::Inquiry>(*call.simulator, device_index(call), body.root(), done);
  call.inquiries->push_back(inquiry);
  call.responder->wait_for(inquiry);
}

void get_clock(const Call& call) { reply(*call.responder, clock_view(*call.simulator)); }

void post_advance(const Call& call) {
  const json::Document body("", call.request->body);
  body.root().allow({"ms", "time"});
  if (body.root().has("ms") && body.root().has("time")) fail(R"(give "ms" or "time", not both)");
  const Duration span = body.root().has("time") ? body.root()["time"].duration() : body.root()["ms"].milliseconds();
  call.simulator->advance(
      span, [responder = *call.responder, simulator = call.simulator] { reply(responder, clock_view(*simulator)); });
}

void get_events(const Call& call) {
  const EventFilter filter = read_event_filter(call.query, *call.simulator);
  if (*call.open_streams >= EventStream::most_streams) {
    return call.responder->respond(http::error_response(
        429, formatted("{} event streams are open, which is the limit; close one", *call.open_streams)));
  }
  call.responder->stream(
      {200, {{"Content-Type", "text/event-stream"}, {"Cache-Control", "no-store"}}},
      [&](Wire& wire) { return std::make_unique<EventStream>(*call.simulator, filter, wire, *call.open_streams); });
}

constexpr auto all_routes = std::to_array<Route>({
    {"GET", "/", get_panel, "*"},
    {"GET", "/setup.htm", get_panel, "*"},
    {"GET", "/panel/{file}", get_panel_file, "*", false},  // Scripts cannot carry a token, and hold no secret.
    {"GET", "/healthz", get_health, "", false},
    {"GET", "/metrics", get_metrics},
    {"GET", "/api/v1/openapi.json", get_openapi},
    {"GET", "/api/v1/catalogue", get_catalogue},
    {"POST", "/api/v1/import", post_import, "adapter,sheet"},
    {"GET", "/api/v1/devices", get_devices},
    {"GET", "/api/v1/devices/{device}", get_device, "signals"},
    {"GET", "/api/v1/devices/{device}/definition", get_definition},
    {"PUT", "/api/v1/devices/{device}/definition", put_definition, "check"},
    {"GET", "/api/v1/devices/{device}/wires", get_wires},
    {"GET", "/api/v1/devices/{device}/programs", get_programs},
    {"GET", "/api/v1/devices/{device}/signals", get_signals},
    {"PUT", "/api/v1/devices/{device}/signals", put_signals},
    {"GET", "/api/v1/devices/{device}/signals/{signal}", get_signal},
    {"PUT", "/api/v1/devices/{device}/signals/{signal}", put_signal},
    {"GET", "/api/v1/devices/{device}/signals/{signal}/history", get_history},
    {"GET", "/api/v1/devices/{device}/faults", get_faults},
    {"POST", "/api/v1/devices/{device}/faults", post_fault},
    {"DELETE", "/api/v1/devices/{device}/faults", delete_faults},
    {"GET", "/api/v1/devices/{device}/faults/{id}", get_fault},
    {"DELETE", "/api/v1/devices/{device}/faults/{id}", delete_fault},
    {"POST", "/api/v1/devices/{device}/actions", post_action},
    {"GET", "/api/v1/devices/{device}/traffic", get_traffic, "last"},
    {"POST", "/api/v1/devices/{device}/expect", post_expect},
    {"GET", "/api/v1/clock", get_clock},
    {"POST", "/api/v1/clock/advance", post_advance},
    {"GET", "/api/v1/events", get_events, "device,types,interval_ms"},
});

}  // namespace

std::span<const Route> routes() { return all_routes; }

}  // namespace crevisim::control
