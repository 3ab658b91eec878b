#include "support/limits.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace lexprob {
namespace {

constexpr double kPollSeconds = 0.05;
constexpr size_t kManyPages = size_t{32} << 10, kMuchMemory = size_t{32} << 20;

// Large blocks come straight from the system: it zeroes them, can back them with huge pages, and
// takes them back at once. AddressSanitizer only guards what comes from malloc.
#ifdef __SANITIZE_ADDRESS__
constexpr size_t kLargeBlock = ~size_t{0};
#else
constexpr size_t kLargeBlock = size_t{4} << 20;
#endif

}  // namespace

Limits::Limits(double seconds, size_t memory, unsigned threads, std::function<void(u64)> poll)
    : seconds(seconds),
      threads(threads),
      memory_(memory),
      poll_(std::move(poll)),
      next_poll_(kPollSeconds) {}

Limits::~Limits() {
#ifdef __GLIBC__
  if (held_much_) malloc_trim(0);
#endif
}

double Limits::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Limits::check() {
  if (halted_.load(std::memory_order_relaxed)) throw Stop::elsewhere;
  const double now = elapsed();
  if (now > seconds) throw Stop::time;
  if (std::this_thread::get_id() == owner_ && now > next_poll_) {
    next_poll_ = now + kPollSeconds;
    poll_(done_.load(std::memory_order_relaxed));
  }
}

void Limits::take(size_t bytes) {
  const size_t held = held_.fetch_add(bytes, std::memory_order_relaxed) + bytes;
  if (held > kMuchMemory) held_much_.store(true, std::memory_order_relaxed);
  if (held <= memory_) return;
  give(bytes);
  throw Stop::memory;
}

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes >= kLargeBlock && std::align(4096, 1, data, bytes)) madvise(data, bytes, MADV_HUGEPAGE);
#endif
}

void map_pages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  if (bytes >= kManyPages && bytes < kLargeBlock && std::align(4096, 1, data, bytes))
    madvise(data, bytes, MADV_POPULATE_WRITE);
#endif
}

void* allocate_zeroed(size_t bytes, Limits* limits) {
  if (limits) limits->take(bytes);
  void* data;
  if (bytes < kLargeBlock) {
    data = std::calloc(bytes, 1);
  } else {
    data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (data == MAP_FAILED) data = nullptr;
    if (data) prefer_huge_pages(data, bytes);
  }
  if (data) return data;
  if (limits) limits->give(bytes);
  throw Stop::memory;
}

void release(void* data, size_t bytes, Limits* limits) {
  bytes < kLargeBlock ? std::free(data) : void(munmap(data, bytes));
  if (limits) limits->give(bytes);
}

}  // namespace lexprob
