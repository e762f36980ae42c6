#pragma once

#include "buses/ethercat/coe.hpp"
#include "buses/ethercat/dictionary.hpp"

namespace crevisim::ethercat {

/// The opcode, the fragment count, and a list's type or an index.
inline constexpr std::size_t shortest_information_request = 6;

/// Lists and describes the dictionary. `request` is what follows the CoE header, and no shorter than that. A reply has
/// `room` after its own.
CoeAnswer serve_information(ByteView request, std::size_t room, const Dictionary& dictionary);

}  // namespace crevisim::ethercat
