#pragma once

#include "faces/scenario/failure.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {

/// Digital inputs and outputs, currents in and out, and two counters.
inline constexpr std::string_view usual_rack =
    R"({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F", "GT-3114", "GT-4114", "GT-5102"]})";

struct Played {
  std::optional<scenario::Failure> failure;
  Duration time{};

  /// "ok", or the failure's whole report.
  [[nodiscard]] std::string report() const { return failure ? to_string(*failure) : "ok"; }
};

/// Plays a list of steps, without its brackets, alone and on virtual time. Nobody looks for flaws before.
Played play(std::string_view steps, std::string_view rack = usual_rack);

/// A line for each flaw, or "none". The other clients, if there are any, come by TCP, UDP and RTU.
std::string flaws_in(std::string_view steps, bool around_client, std::string_view rack = usual_rack);

}  // namespace crevisim::test
