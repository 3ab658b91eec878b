#include "support/team.hpp"

#include "support/system.hpp"

namespace lexprob {
namespace {

// AddressSanitizer pads every variable on the stack.
#ifdef __SANITIZE_ADDRESS__
constexpr size_t kBytesPerCall = 32768;
#else
constexpr size_t kBytesPerCall = 4096;
#endif
constexpr size_t kShallow = (1 << 19) / kBytesPerCall;

// The sweep posts a job every fraction of a millisecond, and waking a thread takes about as long.
// So a thread spins before it sleeps, on the mutex too. It yields in case cores are short.
template <class Ready>
void spin_until(Ready ready) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(1);
  for (unsigned turn = 1; !ready(); ++turn) {
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
    if (turn % 128) continue;
    if (std::chrono::steady_clock::now() > end) return;
    std::this_thread::yield();
  }
}

void acquire(std::unique_lock<std::mutex>& lock) {
  if (!lock.try_lock()) spin_until([&] { return lock.try_lock(); });
  if (!lock) lock.lock();
}

template <class Ready>
void spin_briefly(std::unique_lock<std::mutex>& lock, Ready ready) {
  lock.unlock();
  spin_until(ready);
  acquire(lock);
}

}  // namespace

Team::Team(Limits& limits, size_t size, size_t depth)
    : size(unsigned(std::max<size_t>(size, 1))),
      limits_(limits),
      stack_bytes_(depth > kShallow ? ((depth * kBytesPerCall >> 20) + 2) << 20 : 0) {}

Team::~Team() {
  if (threads_.empty()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  posted_.notify_all();
  for (pthread_t thread : threads_) pthread_join(thread, nullptr);
}

void Team::start_threads() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  // The default is only half a megabyte on macOS.
  pthread_attr_setstacksize(&attributes, std::max<size_t>(stack_bytes_, 2 << 20));
  const auto serve = [](void* team) -> void* { return static_cast<Team*>(team)->serve(), nullptr; };
  threads_.reserve(size);
  // If the system refuses a thread, the others take over its jobs.
  for (pthread_t thread; threads_.size() < size - !stack_bytes_; threads_.push_back(thread)) {
    if (pthread_create(&thread, &attributes, serve, this)) break;
    if (!stack_bytes_) os::move_off_this_core(thread);
  }
  pthread_attr_destroy(&attributes);
  if (stack_bytes_ && threads_.empty()) throw Stop::memory;
}

void Team::serve() {
  const ChargeTo charge(&limits_.memory);
  std::unique_lock lock(mutex_);
  const unsigned self = ++joined_ % size;
  const auto ready = [&] { return unclaimed_ || closing_; };
  while (!closing_) {
    work(self, lock);
    spin_briefly(lock, ready);
    posted_.wait(lock, ready);
  }
}

// A thread prefers the same job in every round, whose data is still in its cache.
void Team::work(unsigned preferred, std::unique_lock<std::mutex>& lock) {
  for (unsigned task = preferred; unclaimed_; task = (task + 1) % size) {
    if (claimed_[task]) continue;
    claimed_[task] = true;
    --unclaimed_;
    lock.unlock();
    try {
      (*job_)(task);
    } catch (...) {
      fail();
    }
    acquire(lock);
    if (--unfinished_ == 0) finished_.notify_all();
  }
}

void Team::fail() {
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = std::current_exception();
  limits_.halt(true);
}

void Team::run(const std::function<void(unsigned)>& job) {
  if (size == 1 && !stack_bytes_) return job(0);
  if (threads_.empty()) start_threads();
  std::unique_lock lock(mutex_, std::defer_lock);
  acquire(lock);
  job_ = &job;
  claimed_.assign(size, false);
  unclaimed_ = unfinished_ = size;
  posted_.notify_all();
  if (!stack_bytes_) work(0, lock);
  const auto done = [&] { return unfinished_ == 0; };
  spin_briefly(lock, done);
  while (!finished_.wait_for(lock, std::chrono::milliseconds(20), done)) {
    lock.unlock();
    try {
      limits_.check();
    } catch (...) {
      fail();
    }
    lock.lock();
  }
  limits_.halt(false);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

}  // namespace lexprob
