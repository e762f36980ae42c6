#pragma once

#include <functional>
#include <string>

#include "base/json/field.hpp"
#include "host/http/url.hpp"
#include "host/net/loop.hpp"

namespace crevisim::cli {

/// A running simulator, through its HTTP API. Every call throws the API's error as an Error.
class Remote {
 public:
  /// `url` may carry the token, as the one printed at start does. `device` may be empty if there is only one.
  Remote(std::string_view url, std::string token, std::string device);

  /// The body of the answer.
  std::string call(const std::string& method, const std::string& path, const std::string& body = "",
                   bool patient = false);
  /// The path of the device.
  const std::string& device_path();
  /// Hands over each event's type and data until the simulator goes away, or a signal or `on_event` says to stop.
  void watch(const std::string& query,
             const std::function<bool(std::string_view type, std::string_view data)>& on_event);

 private:
  std::string fetch(const std::string& method, const std::string& path, const std::string& body, bool patient,
                    const std::function<void(std::string_view)>& on_body);

  net::Loop loop_;
  http::Authority server_;
  std::string token_;
  std::string device_;
  std::string device_path_;
};

}  // namespace crevisim::cli
