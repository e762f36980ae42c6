#include "faces/control/api.hpp"

#include "base/core/error.hpp"
#include "faces/control/routes.hpp"

namespace crevisim::control {
namespace {

std::string_view path_of(const http::Request& request) {
  return std::string_view(request.target).substr(0, request.target.find('?'));
}

/// What stands in the route's placeholders, if the path is the route's.
std::optional<std::vector<std::string>> match(const Route& route, const std::vector<std::string>& segments) {
  const std::vector<std::string> pattern = http::parse_target(route.path).segments;
  if (pattern.size() != segments.size()) return std::nullopt;
  std::vector<std::string> parameters;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i].starts_with('{')) {
      parameters.push_back(segments[i]);
    } else if (pattern[i] != segments[i]) {
      return std::nullopt;
    }
  }
  return parameters;
}

/// A slash at the end means nothing, unless a name or an id could follow it. There it is most likely a script's empty
/// variable, and DELETE .../faults/$id must not remove every fault.
void check_path_is_whole(std::string_view method, std::string_view path, std::vector<std::string> segments) {
  if (!path.ends_with('/')) return;
  segments.emplace_back();
  for (const Route& route : routes()) {
    if (route.method != method || !match(route, segments)) continue;
    fail(Error::Kind::not_found, "{} is empty in {} {}; add it, or leave out the last slash",
         route.path.substr(route.path.rfind('/') + 1), route.method, route.path);
  }
}

/// `query` with its keys as the route spells them. Throws an Error for one that the route does not take.
http::Query checked_query(const Route& route, const http::Query& query) {
  if (route.parameters == "*") return query;
  std::vector<std::string_view> known = split(route.parameters, ',');
  std::erase(known, "");
  http::Query checked;
  for (const auto& [key, value] : query) {
    if (same_name(key, "token")) continue;
    if (known.empty()) fail("unknown parameter {}; {} {} takes none", quote(key), route.method, route.path);
    checked.emplace(known[pick_name(key, known, "parameter")], value);
  }
  return checked;
}

unsigned status_for(const Error& error) {
  switch (error.kind()) {
    case Error::Kind::invalid: return 400;
    case Error::Kind::not_found: return 404;
    case Error::Kind::conflict: return 409;
    case Error::Kind::failed: break;
  }
  return 500;
}

http::Response no_route(const http::Request& request, const std::vector<std::string>& methods) {
  if (methods.empty()) {
    return http::error_response(
        404, formatted("there is nothing at {}; /api/v1/openapi.json lists the routes", quote(path_of(request))));
  }
  http::Response response =
      http::error_response(405, formatted("this path takes {}, not {}", listed(methods), quote(request.method)));
  response.headers["Allow"] = joined(methods, ", ");
  return response;
}

}  // namespace

Api::Api(simulator::Simulator& simulator, const Endpoint& endpoint, std::string token)
    : simulator_(simulator),
      guard_(endpoint.address.is_loopback(), std::move(token)),
      history_(simulator),
      server_(
          simulator.loop(), endpoint,
          [this](const http::Request& request, const http::Responder& responder) { handle(request, responder); },
          [this](const std::string& why) { simulator_.log().write_limited(Severity::error, "", why); }) {}

std::string Api::url() const {
  return "http://" + to_string(Endpoint{endpoint().address.reachable(), endpoint().port});
}

void Api::handle(const http::Request& request, const http::Responder& responder) {
  http::Target target = http::parse_target(request.target);
  const std::string_view method = request.method == "HEAD" ? "GET" : std::string_view(request.method);
  Call call{&simulator_, &request,  &responder, std::move(target.query), {}, &open_streams_,
            &inquiries_, &history_, &redefined_};
  const Route* found = nullptr;
  std::vector<std::string> other_methods;
  for (const Route& route : routes()) {
    auto parameters = match(route, target.segments);
    if (parameters && route.method == method) {
      found = &route;
      call.parameters = std::move(*parameters);
    } else if (parameters) {
      other_methods.emplace_back(route.method);
    }
  }
  if (found == nullptr || found->guarded) {
    if (const auto refusal = guard_.refusal(request, call.query)) return responder.respond(*refusal);
  }
  if (found == nullptr) return responder.respond(no_route(request, other_methods));
  try {
    check_path_is_whole(method, path_of(request), std::move(target.segments));
    call.query = checked_query(*found, call.query);
    found->handle(call);
    has_reached_a_device_ = has_reached_a_device_ || found->path.starts_with("/api/v1/devices/");
  } catch (const Error& error) {
    responder.respond(http::error_response(status_for(error), error.what()));
  }
}

}  // namespace crevisim::control
