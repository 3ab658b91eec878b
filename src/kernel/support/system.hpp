// All that the kernel asks of the operating system. No other file depends on which one that is.
#pragma once

#include <pthread.h>

#include <cstddef>

namespace lexprob::os {

// Returns zeroed pages straight from the system, or null if it refuses.
void* map_block(std::size_t bytes);
void unmap_block(void* data, std::size_t bytes);

// The next three are hints, which a system may ignore.
// Backs a block with memory now, and not page by page as it is touched.
void populate_pages(void* data, std::size_t bytes);
// Gives up the memory behind the whole pages of a block that is about to be freed.
void drop_pages(void* data, std::size_t bytes);
// malloc keeps a freed block for the thread that had it. This gives all such pages to the system.
void hand_back_freed_memory() noexcept;

// Has a new thread start on another core than this one, where the system is slow to see to that.
void move_off_this_core(pthread_t thread);

// Ends this process once the process `parent` is gone, even if that one was killed. A solver holds
// the GIL, so a native thread keeps watch.
void end_with_parent(unsigned parent);

}  // namespace lexprob::os
