#include "faces/cli/remote.hpp"

#include "faces/control/guard.hpp"
#include "host/http/client.hpp"

namespace crevisim::cli {
namespace {

constexpr Duration usual_patience = 30s;

}  // namespace

Remote::Remote(std::string_view url, std::string token, std::string device)
    : token_(std::move(token)), device_(std::move(device)) {
  const auto parsed =
      http::parse_url(url.find("://") == std::string_view::npos ? formatted("http://{}", url) : std::string(url));
  const auto authority = parsed && parsed->scheme == "http" ? http::parse_authority(parsed->authority) : std::nullopt;
  if (!parsed || !authority)
    fail("--url: {} is no address of a simulator; write it like http://127.0.0.1:8502", quote(url));
  server_ = *authority;
  if (token_.empty() && parsed->query.contains("token")) token_ = parsed->query.at("token");
  control::check_token(token_);
}

std::string Remote::fetch(const std::string& method, const std::string& path, const std::string& body, bool patient,
                          const std::function<void(std::string_view)>& on_body) {
  http::Request request{.method = method, .target = path, .body = body};
  if (!body.empty()) request.headers["Content-Type"] = "application/json";
  if (!token_.empty()) request.headers["Authorization"] = "Bearer " + token_;
  const http::Response response =
      http::fetch(loop_, server_, request, patient ? std::nullopt : std::optional(usual_patience), on_body);
  if (response.status < 300) return response.body;
  if (!response.body.starts_with("{\"error\":"))
    fail(Error::Kind::failed, "the server answered with status {}; is it a simulator?", response.status);
  if (response.status == 417)
    fail(Error::Kind::failed, "{}", json::Document("", response.body).root()["report"].text(SIZE_MAX));
  fail(response.status < 500 ? Error::Kind::invalid : Error::Kind::failed, "{}",
       json::Document("", response.body).root()["error"].text(SIZE_MAX));
}

std::string Remote::call(const std::string& method, const std::string& path, const std::string& body, bool patient) {
  return fetch(method, path, body, patient, {});
}

const std::string& Remote::device_path() {
  if (!device_path_.empty()) return device_path_;
  if (device_.empty()) {
    const json::Document answer("", call("GET", "/api/v1/devices"));
    const std::vector<json::Field> devices = answer.root()["devices"].items(1, SIZE_MAX);
    device_ = devices.front()["name"].text();
    if (devices.size() > 1)
      fail("the simulator has {} devices; choose one, as with --device {}", devices.size(), device_);
  }
  return device_path_ = "/api/v1/devices/" + http::percent_encoded(device_);
}

void Remote::watch(const std::string& query, const std::function<bool(std::string_view, std::string_view)>& on_event) {
  bool stopped = false;
  const auto stop = [&](net::Termination /*cause*/ = {}) {
    stopped = true;
    loop_.stop();
  };
  loop_.on_termination(stop);
  std::string pending;
  std::string type;
  const std::string device = device_.empty() ? "" : "&device=" + http::percent_encoded(device_);
  fetch("GET", "/api/v1/events?" + query + device, "", true, [&](std::string_view bytes) {
    pending += bytes;
    const std::size_t end = pending.rfind('\n') + 1;
    for (const std::string_view line : split(std::string_view(pending).substr(0, end), '\n')) {
      if (line.starts_with("event: ")) type = line.substr(7);
      if (line.starts_with("data: ") && !stopped && !on_event(type, line.substr(6))) stop();
    }
    pending.erase(0, end);
  });
  if (!stopped) fail(Error::Kind::failed, "the simulator has closed the event stream");
}

}  // namespace crevisim::cli
