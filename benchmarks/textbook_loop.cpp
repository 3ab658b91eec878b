// The baseline for drawing parents: lexicase selection as textbooks give it, compiled, on one
// thread. It checks the errors for NaN, as lexprob does, and finds a criterion's MAD when it first
// needs it.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <random>
#include <vector>

namespace {

enum Epsilon { kNone, kSemiDynamic, kDynamic };

double median_of(std::vector<double>& values) {
  const auto upper = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), upper, values.end());
  const double lower = values.size() % 2 ? *upper : *std::max_element(values.begin(), upper);
  return (lower + *upper) / 2;
}

double mad_of(std::vector<double> values) {
  const double median = median_of(values);
  for (double& value : values) value = std::fabs(value - median);
  return median_of(values);
}

class Loop {
 public:
  Loop(const double* errors, int individuals, int criteria, Epsilon epsilon)
      : errors_(errors),
        epsilon_(epsilon),
        everyone_(individuals),
        order_(criteria),
        mads_(criteria) {
    std::iota(everyone_.begin(), everyone_.end(), 0);
    std::iota(order_.begin(), order_.end(), 0);
  }

  int select() {
    pool_ = everyone_;
    for (size_t used = 0; used < order_.size() && pool_.size() > 1; ++used) {
      std::swap(order_[used], order_[used + random_() % (order_.size() - used)]);
      filter(order_[used]);
    }
    return pool_[random_() % pool_.size()];
  }

 private:
  void gather(const std::vector<int>& individuals, int criterion) {
    column_.resize(individuals.size());
    for (size_t k = 0; k < individuals.size(); ++k)
      column_[k] = errors_[individuals[k] * order_.size() + criterion];
  }

  void filter(int criterion) {
    if (epsilon_ == kSemiDynamic && !mads_[criterion]) {
      gather(everyone_, criterion);
      mads_[criterion] = mad_of(column_);
    }
    gather(pool_, criterion);
    const double slack = epsilon_ == kDynamic ? mad_of(column_) : mads_[criterion].value_or(0);
    const double worst_kept = *std::min_element(column_.begin(), column_.end()) + slack;
    size_t size = 0;
    for (size_t k = 0; k < column_.size(); ++k) {
      pool_[size] = pool_[k];
      size += column_[k] <= worst_kept;
    }
    pool_.resize(size);
  }

  const double* const errors_;
  const Epsilon epsilon_;
  std::minstd_rand random_{std::minstd_rand::default_seed};
  std::vector<int> everyone_, order_, pool_;
  std::vector<std::optional<double>> mads_;
  std::vector<double> column_;
};

}  // namespace

// `errors` has a row for each individual. Returns false if it holds a NaN.
extern "C" bool draw_parents(const double* errors, int individuals, int criteria, int epsilon,
                             int count, std::int64_t* parents) {
  int has_nan = 0;
  for (size_t k = 0; k < size_t(individuals) * criteria; ++k) has_nan |= errors[k] != errors[k];
  if (has_nan) return false;
  Loop loop(errors, individuals, criteria, Epsilon(epsilon));
  std::generate_n(parents, count, [&] { return loop.select(); });
  return true;
}
