#include "core/accumulate/flank_record.hpp"

namespace gearkin {

FlankRecord::FlankRecord(const Train& train, bool used)
    : train_(&train), ring_size_(used ? static_cast<std::int64_t>(train.window) : 1), ring_(ring_size_) {
  for (std::size_t row = 0; used && row < train.cycles.size(); ++row) {
    const Cycle& cycle = train.cycles[row];
    averages_.emplace_back(cycle.kind == Cycle::kTurn && cycle.twin == row ? cycle.bins : 0);
  }
}

void FlankRecord::clear() {
  for (CycleAverage& average : averages_) {
    if (samples_ > 0) {
      average.clear();
    }
  }
  ring_.clear();
  stretches_.clear();
  samples_ = kept_ = 0;
  extremes_ = {};
  first_error_ = 0;
  first_position_ = 0;
}

std::vector<double> FlankRecord::window() const {
  std::vector<double> window(ring_.begin(), ring_.end());
  if (!window.empty()) {
    std::rotate(window.begin(), window.begin() + kept_ % std::ssize(window), window.end());
    // Samples whose stretch is forgotten have no position any more.
    const std::int64_t placed = std::min(samples_ - stretches_.front().start, std::ssize(window));
    window.erase(window.begin(), window.end() - placed);
  }
  return window;
}

void FlankRecord::keep(const double* error, std::int64_t count) {
  ring_.extend(std::min(count, ring_.room()));
  while (count > 0) {
    const std::int64_t place = kept_ % ring_size_;
    const std::int64_t part = std::min(count, ring_size_ - place);
    std::copy_n(error, part, ring_.at(place));
    error += part;
    count -= part;
    kept_ += part;
  }
}

void FlankRecord::add(const SampleBlock& block, const Kernels& kernels) {
  const double* const error = block.error;
  if (samples_ == 0) {
    first_error_ = error[0];
    first_position_ = block.position;
  }
  const std::int64_t first = block.opens_run ? 1 : 0;
  if (block.opens_run) {
    stretches_.drop_before(stretches_.head() + (stretches_.room() == 0 ? 1 : 0));
    stretches_.push({samples_, block.position});
    extremes_.error.add(error[0]);
    extremes_.whole_error.add(error[0] + block.part[0]);
  }
  kernels.extremes(error + first, block.whole + first, block.part + first, block.count - first, extremes_);
  keep(error, block.count);
  samples_ += block.count;

  for (std::size_t row = 0; row < averages_.size(); ++row) {
    const Cycle& cycle = train_->cycles[row];
    CycleAverage& average = averages_[row];
    for (std::int64_t k = 0, count = 0; k < block.count && average.size() > 0; k += count) {
      const std::int64_t position = block.position + k;
      if (cycle.per_error == 0) {
        const std::int64_t bin = floor_mod(position, cycle.bins);
        count = std::min(block.count - k, cycle.bins - bin);
        kernels.add_in_line(error + k, count, average.data() + bin);
      } else {
        const std::int64_t anchor = position & -kAnchorSamples;
        count = std::min(block.count - k, anchor + kAnchorSamples - position);
        const Rotation rotation{turns_of(static_cast<Phase>(anchor) * cycle.step) + 0.5 / cycle.bins,
                                static_cast<double>(position - anchor), turns_of(cycle.step),
                                cycle.per_error};
        kernels.scatter(rotation, error + k, count, average);
      }
    }
  }
}

}  // namespace gearkin
