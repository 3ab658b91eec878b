#include "support/memory.hpp"

#include <cstdlib>
#include <new>

#include "support/system.hpp"

namespace lexprob {
namespace {

// Mapping or dropping the pages of a smaller block is not worth a system call.
constexpr size_t kManyPages = size_t{32} << 10;
// A block of this size is sure to hold one whole page.
constexpr size_t kFewPages = size_t{8} << 10;
// malloc keeps what was freed. A call that held much, or a quarter of its limit, has that handed
// back to the system, so that the next stage does not start on top of it. A little is not worth it.
constexpr std::ptrdiff_t kMuchMemory = 32 << 20, kLittleMemory = 1 << 20;
// A thread tells its account of changes only once they add up to this. Small blocks then need no
// atomic operation, and a limit is passed by at most this much per thread.
constexpr std::ptrdiff_t kMostUntold = 16 << 10;
// What malloc adds to a block, for its header and its rounding.
constexpr size_t kOverhead = 16;

// Large blocks come straight from the system: it zeroes them, can back them with huge pages, and
// takes them back at once. AddressSanitizer only guards what comes from malloc.
#ifdef __SANITIZE_ADDRESS__
constexpr size_t kLargeBlock = ~size_t{0};
#else
constexpr size_t kLargeBlock = size_t{4} << 20;
#endif

struct Tally {
  Account* account = nullptr;
  std::ptrdiff_t untold = 0;

  // Returns whether the limit still holds.
  bool tell() noexcept {
    const std::ptrdiff_t bytes = std::exchange(untold, 0);
    return !account || account->add(bytes);
  }
  void credit(size_t bytes) noexcept {
    if ((untold -= bytes) < -kMostUntold) tell();
  }
  void charge(size_t bytes) {
    if ((untold += bytes) > kMostUntold && !tell()) refuse(bytes);
  }
  [[noreturn]] void refuse(size_t charged) {
    credit(charged);
    if (account) throw Stop::memory;
    throw std::bad_alloc();
  }
};

thread_local Tally tally;

// malloc keeps a freed block for the thread that had it, where no other thread can use it.
bool is_worth_dropping(size_t bytes) {
  const Account* const account = tally.account;
  return account && account->is_tight() && (bytes >= kManyPages || account->was_full());
}

template <class FromHeap>
void* counted_block(size_t bytes, FromHeap from_heap) {
  tally.charge(bytes + kOverhead);
  void* const data = bytes < kLargeBlock ? from_heap() : os::map_block(bytes);
  if (!data) tally.refuse(bytes + kOverhead);
  return data;
}

}  // namespace

Account::~Account() {
  if (held_much_ || tight_) os::hand_back_freed_memory();
}

bool Account::add(std::ptrdiff_t bytes) noexcept {
  if (!bytes) return true;
  const std::ptrdiff_t held = held_.fetch_add(bytes, std::memory_order_relaxed) + bytes;
  if (held > kMuchMemory) held_much_.store(true, std::memory_order_relaxed);
  if (held > std::max(limit_ / 4, kLittleMemory)) tight_.store(true, std::memory_order_relaxed);
  if (held <= limit_) return true;
  full_.store(true, std::memory_order_relaxed);
  return false;
}

ChargeTo::ChargeTo(Account* account) noexcept : outer_(tally.account) {
  tally.tell();
  tally.account = account;
}

ChargeTo::~ChargeTo() {
  tally.tell();
  tally.account = outer_;
}

void* allocate(size_t bytes, size_t alignment) {
  return counted_block(bytes, [&] {
    if (alignment <= kPlainAlignment) return std::malloc(bytes);
    return ::operator new(bytes, std::align_val_t(alignment), std::nothrow);
  });
}

void* allocate_zeroed(size_t bytes) {
  return counted_block(bytes, [&] { return std::calloc(bytes, 1); });
}

void release(void* data, size_t bytes, size_t alignment) noexcept {
  if (bytes >= kLargeBlock) {
    os::unmap_block(data, bytes);
  } else {
    if (bytes >= kFewPages && is_worth_dropping(bytes)) os::drop_pages(data, bytes);
    if (alignment <= kPlainAlignment) std::free(data);
    else ::operator delete(data, std::align_val_t(alignment));
  }
  tally.credit(bytes + kOverhead);
}

Reservation::Reservation(size_t bytes) : bytes_(bytes) { tally.charge(bytes); }

Reservation::~Reservation() { tally.credit(bytes_); }

void map_pages(void* data, size_t bytes) {
  if (bytes >= kManyPages && bytes < kLargeBlock) os::populate_pages(data, bytes);
}

}  // namespace lexprob
