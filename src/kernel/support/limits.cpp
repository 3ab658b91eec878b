#include "support/limits.hpp"

namespace lexprob {
namespace {

constexpr double kPollSeconds = 0.05;

}  // namespace

Limits::Limits(double seconds, size_t memory, unsigned threads, std::function<void(u64)> poll)
    : seconds(seconds),
      threads(threads),
      memory(memory),
      poll_(std::move(poll)),
      next_poll_(kPollSeconds) {}

double Limits::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Limits::check() {
  if (halted_.load(std::memory_order_relaxed)) throw Stop::elsewhere;
  const double now = elapsed();
  if (now > seconds) throw Stop::time;
  if (std::this_thread::get_id() == owner_ && now > next_poll_) {
    next_poll_ = now + kPollSeconds;
    // Python may free the forms of other calls meanwhile.
    const ChargeTo nobody(nullptr);
    poll_(done_.load(std::memory_order_relaxed));
  }
}

}  // namespace lexprob
