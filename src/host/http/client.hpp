#pragma once

#include <functional>

#include "host/http/message.hpp"
#include "host/http/url.hpp"
#include "host/net/loop.hpp"

namespace crevisim::http {

/// Runs `loop` until the response is complete or the server closes. With `on_body`, a successful response's body
/// goes there piece by piece instead. Throws an Error if the server cannot be reached or stays silent past `patience`.
Response fetch(net::Loop& loop, const Authority& server, Request request, std::optional<Duration> patience,
               const std::function<void(std::string_view)>& on_body = {});

}  // namespace crevisim::http
