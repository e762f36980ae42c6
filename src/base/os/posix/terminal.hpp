#pragma once

#include <string>

#include "base/core/wire.hpp"
#include "base/os/descriptor.hpp"

/// Serial devices and pseudo-terminals. Failures are thrown as an Error that says what to do.
namespace crevisim::os {

void discard_unsent(int device);
/// Raw and non-blocking. Until release_serial_device(), only root can open it too.
Descriptor open_serial_device(const std::string& path, const LineSettings& line);
void release_serial_device(int device);
bool is_pseudo_terminal(int device);
/// Takes effect once what was written has gone out.
void configure_line(int device, const LineSettings& line);

struct PseudoTerminal {
  Descriptor master;
  std::string path;  ///< What clients open.
};
PseudoTerminal open_pseudo_terminal(const LineSettings& line);
/// Restores the settings, and throws away what the last client left unread.
void reset_pseudo_terminal(int master, const LineSettings& line);
/// Undoes the exclusive mode (TIOCEXCL) that the last client may have left behind. False if only root could.
bool unlock_pseudo_terminal(int master, const std::string& path);
/// Closes a terminal and makes a new one, under the same path unless another program takes that in between.
PseudoTerminal renew_pseudo_terminal(PseudoTerminal old, const LineSettings& line);
/// No client has it open, and none has left anything to read.
bool is_deserted(int master);
/// Opens and closes it. Before its first client has gone, a terminal never counts as deserted.
void visit_pseudo_terminal(const std::string& path);
/// The baud rate that the client has set; 0 for one that has no standard code.
std::uint32_t inspect_pseudo_terminal(int master);

/// Becomes readable once each time a client writes to the terminal or closes it. The master itself will not do:
/// while no client has the terminal open, it is readable without end.
Descriptor watch_pseudo_terminal(int master);
void acknowledge_watch(int watch);

/// A symbolic link that lasts as long as this object. It replaces a link to a virtual port that has gone, but
/// nothing else.
class TemporaryLink : Pinned {
 public:
  TemporaryLink(std::string path, std::string target);
  ~TemporaryLink();

 private:
  std::string path_;
  std::string target_;
  Descriptor folder_;  ///< Holds a lock that stands for the link.
};

}  // namespace crevisim::os
