#pragma once

#include <string>

namespace crevisim::os {

/// In the user's browser, which outlives this process. Throws an Error if there is none.
void open_in_browser(const std::string& url);

/// The program has been started by a double click or a dropped file, so its window closes when it ends.
bool has_window_of_its_own();

}  // namespace crevisim::os
