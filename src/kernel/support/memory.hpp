// All memory that grows with the input comes from here, and counts against the call's limit.
//
// A block does not know its call. A thread charges what it allocates, and credits what it frees, to
// the account that it is working for. So a block may outlive its call, or pass to another thread.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstring>
#include <deque>
#include <map>
#include <utility>
#include <vector>

namespace lexprob {

using std::size_t;

// Thrown to unwind the work. `elsewhere` means that another thread has already failed.
enum class Stop { time, memory, work, elsewhere };

// The bytes that the threads of one call hold, and how many they may.
class Account {
 public:
  explicit Account(size_t limit) : limit_(limit) {}
  ~Account();

  size_t limit() const { return limit_; }
  size_t spare() const { return std::clamp<std::ptrdiff_t>(limit_ - held_.load(), 0, limit_); }
  // Adds `bytes`, which may be negative, and returns whether the limit still holds.
  bool add(std::ptrdiff_t bytes) noexcept;
  // Whether the call has come so near its limit that what malloc keeps could take it past.
  bool is_tight() const { return tight_.load(std::memory_order_relaxed); }
  // Whether it has met its limit. What it frees then is likely to be needed by a second try.
  bool was_full() const { return full_.load(std::memory_order_relaxed); }

 private:
  const std::ptrdiff_t limit_;
  // It is negative if the call has freed more of what it was given than it has allocated.
  std::atomic<std::ptrdiff_t> held_{0};
  std::atomic<bool> held_much_{false}, tight_{false}, full_{false};
};

// While this lives, the thread works for `account`. With null, its memory counts against nothing.
class ChargeTo {
 public:
  explicit ChargeTo(Account* account) noexcept;
  ChargeTo(const ChargeTo&) = delete;
  ~ChargeTo();

 private:
  Account* const outer_;
};

// What malloc gives, and so `allocate_zeroed`.
constexpr size_t kPlainAlignment = alignof(std::max_align_t);

// These throw Stop::memory at the limit. If the system refuses they do too, or std::bad_alloc
// outside a call.
[[gnu::malloc, gnu::returns_nonnull]] void* allocate(size_t bytes, size_t alignment);
[[gnu::malloc, gnu::returns_nonnull]] void* allocate_zeroed(size_t bytes);
void release(void* data, size_t bytes, size_t alignment = kPlainAlignment) noexcept;

// Counts memory that something else allocates, for as long as this lives.
class Reservation {
 public:
  explicit Reservation(size_t bytes);
  Reservation(const Reservation&) = delete;
  ~Reservation();

 private:
  const size_t bytes_;
};

// For a block that will all be used. A new page that is read before it is written faults twice, and
// the second fault interrupts the other threads.
void map_pages(void* data, size_t bytes);

template <class T>
struct Allocator {
  using value_type = T;

  Allocator() = default;
  template <class Other>
  Allocator(const Allocator<Other>&) noexcept {}

  T* allocate(size_t count) {
    return static_cast<T*>(lexprob::allocate(count * sizeof(T), alignof(T)));
  }
  void deallocate(T* data, size_t count) noexcept { release(data, count * sizeof(T), alignof(T)); }
  friend bool operator==(Allocator, Allocator) { return true; }
  friend bool operator!=(Allocator, Allocator) { return false; }
};

// The kernel uses these in place of the standard containers, which would escape the limit.
template <class T>
using Array = std::vector<T, Allocator<T>>;
template <class T>
using Deque = std::deque<T, Allocator<T>>;
template <class Key, class Value>
using Map = std::map<Key, Value, std::less<Key>, Allocator<std::pair<const Key, Value>>>;

template <class... Items>
size_t bytes_of(const Array<Items>&... arrays) {
  return (... + (arrays.capacity() * sizeof(Items)));
}

// The standard sort takes scratch of up to the size of the items.
template <class Iterator, class Less>
void sort_stably(Iterator first, Iterator last, Less less) {
  const Reservation scratch((last - first) * sizeof *first);
  std::stable_sort(first, last, less);
}

// An array that starts as zeros, which the system provides without a pass over them.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size)
      : size_(size), data_(size ? (T*)allocate_zeroed(bytes()) : nullptr) {}
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept { return swap(other), *this; }
  ~Buffer() {
    if (data_) release(data_, bytes());
  }

  // Makes room for `size` elements, and keeps the present ones.
  void reserve(size_t size) {
    if (size > size_) grow(std::max(size, size_ + size_ / 2));
  }
  T* data() const { return data_; }
  T& operator[](size_t at) const { return data_[at]; }
  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }

 private:
  [[gnu::noinline]] void grow(size_t size) {
    Buffer larger(size);
    if (data_) std::memcpy((void*)larger.data_, data_, bytes());
    swap(larger);
  }
  void swap(Buffer& other) {
    std::swap(size_, other.size_);
    std::swap(data_, other.data_);
  }

  size_t size_ = 0;
  T* data_ = nullptr;
};

}  // namespace lexprob
