#pragma once

#include <span>

#include "faces/control/signal_history.hpp"
#include "host/http/server.hpp"
#include "host/http/url.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::control {

/// A request that has passed the guard and found its route.
struct Call {
  simulator::Simulator* simulator;
  const http::Request* request;
  const http::Responder* responder;
  http::Query query;
  std::vector<std::string> parameters;  ///< The path's {placeholders}, in order.
  std::size_t* open_streams;
  std::vector<std::weak_ptr<void>>* inquiries;
  SignalHistory* history;
  const std::function<void()>* redefined;
};

struct Route {
  std::string_view method;
  std::string_view path;
  void (*handle)(const Call& call);  ///< Answers through the responder, or throws an Error.
  /// The query's, beside the token, with commas between them. "*" for a browser's page, which takes any.
  std::string_view parameters;
  bool guarded = true;
};

/// Every route. web/openapi.json describes the same ones, and a test holds the two together.
std::span<const Route> routes();

}  // namespace crevisim::control
