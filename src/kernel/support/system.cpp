#include "support/system.hpp"

#include <memory>
#include <thread>

#ifdef _WIN32

#include <windows.h>

namespace lexprob::os {

void* map_block(std::size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void unmap_block(void* data, std::size_t) { VirtualFree(data, 0, MEM_RELEASE); }

// The heap of Windows is shared by all threads, and gives back free pages by itself.
void populate_pages(void*, std::size_t) {}
void drop_pages(void*, std::size_t) {}
void hand_back_freed_memory() noexcept {}

void move_off_this_core(pthread_t) {}

void end_with_parent(unsigned parent) {
  const HANDLE process = OpenProcess(SYNCHRONIZE, FALSE, parent);
  // A parent that may not be watched is still there.
  if (!process && GetLastError() == ERROR_ACCESS_DENIED) return;
  std::thread([process] {
    if (process) WaitForSingleObject(process, INFINITE);
    TerminateProcess(GetCurrentProcess(), 1);
  }).detach();
}

}  // namespace lexprob::os

#else

#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace lexprob::os {

void* map_block(std::size_t bytes) {
  void* data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) return nullptr;
#ifdef MADV_HUGEPAGE
  madvise(data, bytes, MADV_HUGEPAGE);
#endif
  return data;
}

void unmap_block(void* data, std::size_t bytes) { munmap(data, bytes); }

void populate_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  if (std::align(4096, 1, data, bytes)) madvise(data, bytes, MADV_POPULATE_WRITE);
#endif
}

void drop_pages(void* data, std::size_t bytes) {
  static const std::size_t page = sysconf(_SC_PAGESIZE);
  if (std::align(page, page, data, bytes)) madvise(data, bytes / page * page, MADV_DONTNEED);
}

void hand_back_freed_memory() noexcept {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

// Linux often queues a new thread behind its parent though another core is idle, and takes
// milliseconds to move it. A short count is over by then. So it is pushed off this core, and then
// set free again.
void move_off_this_core([[maybe_unused]] pthread_t thread) {
#ifdef __linux__
  cpu_set_t allowed;
  const int here = sched_getcpu();
  if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed)) return;
  cpu_set_t others = allowed;
  CPU_CLR(here, &others);
  if (CPU_COUNT(&others) && !pthread_setaffinity_np(thread, sizeof others, &others))
    pthread_setaffinity_np(thread, sizeof allowed, &allowed);
#endif
}

// Only Linux has a signal for this. An orphan gets a new parent, and the look at `parent` itself
// tells whether that happened before this call.
void end_with_parent(unsigned parent) {
  std::thread([parent, first_seen = getppid()] {
    while (getppid() == first_seen && (kill(parent, 0) == 0 || errno == EPERM))
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    kill(getpid(), SIGKILL);
  }).detach();
}

}  // namespace lexprob::os

#endif
