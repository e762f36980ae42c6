#pragma once

#include <asio/windows/basic_object_handle.hpp>

#include "host/net/loop_core.hpp"

namespace crevisim::net {

/// An event of Windows that the loop can wait for.
using Event = asio::windows::basic_object_handle<Executor>;

}  // namespace crevisim::net
