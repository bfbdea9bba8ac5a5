#include "core/model/journal.hpp"

namespace gearkin {

const char* name_of(FaultKind kind) {
  constexpr std::array kNames{"lost", "extra", "gap", "uncertain"};
  return kNames.at(static_cast<std::size_t>(kind));
}

void Journal::add(const Spike& spike) {
  ++spike_count_;
  news_.spikes.push(spike);
  if (tallest_.room() > 0) {
    tallest_.push(spike);
    return;
  }
  Spike* const lowest = std::min_element(
      tallest_.at(tallest_.head()), tallest_.at(tallest_.tail()),
      [](const Spike& a, const Spike& b) { return std::abs(a.peak_rad) < std::abs(b.peak_rad); });
  if (std::abs(spike.peak_rad) > std::abs(lowest->peak_rad)) {
    *lowest = spike;
  }
}

void Journal::add(const Fault& fault) {
  Channel& channel = channels_[fault.side];
  switch (fault.kind) {
    case FaultKind::lost:
      channel.lost += fault.pulses;
      break;
    case FaultKind::extra:
      channel.extra += fault.pulses;
      break;
    case FaultKind::gap:
      ++channel.gaps;
      break;
    case FaultKind::uncertain:
      ++channel.uncertain;
      break;
  }
  // Declared gaps are listed as the measurement reaches them, so each list is in order of time.
  faults_[fault.side].push(fault);
  news_.faults.push(fault);
}

void Journal::add_overflow(Side side) {
  ++channels_[side].overflows;
  news_.overflowed[side] = true;
}

void Journal::clear_news() {
  news_.samples = 0;
  news_.spikes.clear();
  news_.faults.clear();
  news_.overflowed = {};
}

void Journal::clear() {
  channels_ = {};
  spike_count_ = 0;
  tallest_.clear();
  for (Queue<Fault>& faults : faults_) {
    faults.clear();
  }
  clear_news();
}

}  // namespace gearkin
