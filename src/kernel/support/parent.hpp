// Ends a helper process when the process that started it is gone, even if that one was killed.
#pragma once

#include <signal.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <thread>

namespace lexprob {

// Only Linux has a signal for this, and a solver holds the GIL, so a native thread keeps watch. An
// orphan gets a new parent. `starter` tells whether that happened before this call.
inline void end_with_parent(pid_t starter) {
  std::thread([starter, parent = getppid()] {
    while (getppid() == parent && (kill(starter, 0) == 0 || errno == EPERM))
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    kill(getpid(), SIGKILL);
  }).detach();
}

}  // namespace lexprob
