#include "core/error/meter.hpp"

#include <cmath>
#include <utility>

namespace gearkin {

Meter::Meter(const Train& train, std::int64_t history)
    : train_(&train),
      input_(train.rig.encoders[kInput], train.rig.max_backlog, train.nominal),
      output_(train.rig.encoders[kOutput], kOutput, train.rig.max_backlog),
      guard_(train.reversible ? std::max<std::int64_t>(std::llround(train.coarsest_pitch), 4) : 0),
      line_(train, history + guard_) {}

void Meter::clear() {
  input_.clear();
  output_.clear();
  line_.clear();
  state_ = {};
}

void Meter::abandon(Side side) {
  if (side == kInput) {
    input_.abandon();
  } else {
    output_.abandon();
    state_.reading = false;
  }
}

bool Meter::next_output_edge(const Call& call) {
  while (!state_.reading || output_.times().head() >= output_.run_end()) {
    if (!output_.begin_run(call.last, call.journal)) {
      return false;
    }
    state_.reading = true;
  }
  return true;
}

Side Meter::measure(SampleSink& sink, const Call& call) {
  Queue<std::int64_t>& edges = output_.times();
  while (next_output_edge(call)) {
    const std::int64_t time = edges.front();
    const Interpolator::Reach reach = input_.seek(time, call);
    if (reach == Interpolator::Reach::wait) {
      return kInput;
    }
    const bool follows = state_.running && input_.track().interruption() == Interruption::none &&
                         output_.interruption() == Interruption::none;
    if (reach == Interpolator::Reach::outside || !(follows || begin_run(time, sink, call))) {
      output_.pass_missing(edges.head());
      output_.note(Interruption::skip);
      edges.pop();
      continue;
    }
    const std::int64_t* const first = edges.begin();
    const std::int64_t* last = first + std::min(output_.run_end() - edges.head(), SampleLine::kBlock);
    if (last[-1] >= input_.limit()) {
      last = std::lower_bound(first, last, input_.limit());
    }
    line_.append(first, last - first, input_, output_, call);
    edges.drop_before(edges.head() + (last - first));
    pass_on(false, guard_, sink, call);
  }
  // Input edges from before the output's next need not wait for it.
  const std::int64_t horizon = edges.empty() ? output_.channel().horizon : edges.front();
  if (horizon != Channel::kNever) {
    input_.seek(horizon, call);
  }
  return kOutput;
}

void Meter::drain(SampleSink& sink, const Call& call) {
  measure(sink, call);
  input_.seek(std::numeric_limits<std::int64_t>::max(), call);
  end_run(Interruption::lost, sink, call);
  for (const Side side : kSides) {
    abandon(side);
  }
}

// The first index pulse that falls between two samples, in the encoder's turns forward from the origin.
double Meter::index_among(Side side, const SampleBlock& block) {
  Queue<IndexPulse>& pulses = track(side).channel().indexes;
  const std::int64_t* const first = block.time - (block.opens_run ? 0 : 1);
  const std::int64_t* const end = block.time + block.count;
  double turns = kUnknown;
  for (; !pulses.empty() && pulses.front().time <= end[-1]; pulses.pop()) {
    const std::int64_t time = pulses.front().time;
    if (!std::isnan(turns) || time <= *first) {
      continue;
    }
    const std::int64_t after = std::lower_bound(first, end, time) - block.time;
    const double back = static_cast<double>(block.time[after] - time) /
                        static_cast<double>(block.time[after] - block.time[after - 1]);
    const double error = block.error[after] - back * (block.error[after] - block.error[after - 1]);
    const double samples =
        static_cast<double>(block.position + after) - back - (side == kInput ? error / train_->nominal : 0);
    turns = (block.flank == kForward ? 1 : -1) * samples * train_->cycle_of(side).per_sample.value();
  }
  return turns;
}

void Meter::pass_on(bool ends, std::int64_t trim, SampleSink& sink, const Call& call) {
  const std::int64_t end = line_.mend(ends, output_, call) - trim;
  const std::int64_t from = std::max(state_.next, line_.first());
  if (end > from || !state_.fresh) {
    SampleBlock block = line_.block(from, std::max(end, from));
    block.flank = state_.flank;
    block.opens_run = std::exchange(state_.fresh, false);
    block.closes_run = ends;
    if (block.count > 0) {
      block.index_turns = {index_among(kInput, block), index_among(kOutput, block)};
    }
    sink.take(block, call);
    state_.next = from + block.count;
  }
  line_.release(std::min(state_.next, line_.end()));
}

void Meter::end_run(Interruption interruption, SampleSink& sink, const Call& call) {
  if (state_.running) {
    pass_on(true, interruption == Interruption::turn ? guard_ : 0, sink, call);
    state_.running = false;
  }
}

SampleLine::Origin Meter::origin_on(Flank flank) const {
  const SampleLine::Origin& origin = state_.origin;
  return flank == kForward ? origin
                           : SampleLine::Origin{-origin.input_step, -origin.output_step, -origin.error};
}

// Whether the last run ended well below the usual speed. A standing encoder may chatter and lose count.
bool Meter::was_stopping(const SampleSink& sink) const {
  const Queue<std::int64_t>& times = line_.times();
  const std::int64_t last = times.tail() - 1;
  if (times.size() < 2) {
    return false;
  }
  // By the input's travel, since the output's last interval may be long for lack of pulses.
  const double travel = 1 - (line_.error()[last] - line_.error()[last - 1]) / train_->nominal;
  return static_cast<double>(times[last] - times[last - 1]) > 2 * travel * sink.mean_ticks_per_sample();
}

// Whether the error goes on from where the last run left it, as it does unless pulses went astray.
bool Meter::keeps_level(double error, std::int64_t position, bool stopping) const {
  const Queue<double>& errors = line_.error();
  const std::int64_t last = line_.end() - 1;
  std::array<double, 8> steps{};
  const std::int64_t count = std::min(std::ssize(steps), last - std::max(line_.first(), errors.head()));
  for (std::int64_t k = 0; k < count; ++k) {
    steps[k] = errors[last - k] - errors[last - k - 1];
  }
  std::sort(steps.begin(), steps.begin() + std::max<std::int64_t>(count, 0));
  const auto away = static_cast<double>(position - line_.position(last));
  const double slope = count > 0 ? steps[count / 2] : 0;
  const double scatter = count > 0 ? steps[count * 3 / 4] - steps[count / 4] : 0;
  const double allowed = (stopping ? 0.4 : 0.15) + 3 * scatter * std::min(away, 8.0);
  return std::abs(error - errors[last] - slope * away) <= allowed;
}

bool Meter::begin_run(std::int64_t time, SampleSink& sink, const Call& call) {
  const Train& train = *train_;
  Track& input = input_.track();
  const Interruption interruption = std::max(input.interruption(), output_.interruption());
  const bool was_running = state_.running;
  end_run(interruption, sink, call);
  output_.pass_missing(output_.times().head());

  // Rocking at the start of a record may have set the sense; it is not worth a warning.
  const bool slight = sink.slight();
  const Flank flank = input.direction() == state_.forward[kInput] ? kForward : kReverse;
  const bool together = (output_.direction() == state_.forward[kOutput]) == (flank == kForward);
  bool fresh = !state_.anchored || interruption == Interruption::lost ||
               (interruption == Interruption::turn && (slight || !train.reversible));
  if (!fresh && !together) {
    if (!slight) {
      return false;  // the shafts move against each other within the play
    }
    fresh = true;
  }

  const std::int64_t step = output_.step(output_.times().head());
  double whole = 0;
  double part = 0;
  input_.locate(&time, 1, 0, &whole, &part, call);
  const double own_error = train.nominal * output_.offset(step) - part;
  if (!fresh && was_running && interruption == Interruption::stall) {
    const SampleLine::Origin origin = origin_on(flank);
    const Fraction::Product ideal = train.steps_per_sample.times(step - origin.output_step);
    const auto steps =
        static_cast<double>(wrapped_difference(ideal.whole, input_.step() - origin.input_step));
    const bool stopping = was_stopping(sink);
    fresh = !keeps_level(steps + ideal.rest + own_error - origin.error, step - origin.output_step, stopping);
    const bool tabled = input.graduation().has_table() || output_.graduation().has_table();
    if (fresh && (tabled || !(slight || stopping))) {
      call.journal.add(Fault{kInput, FaultKind::uncertain, call.clock.seconds(time), -1});
    }
  }
  if (fresh) {
    sink.begin_segment();
    state_.anchored = true;
    state_.forward = {input.direction(), output_.direction()};
    state_.origin = {input_.step(), step, own_error};
  }
  state_.flank = fresh ? kForward : flank;
  state_.next = interruption == Interruption::turn && !fresh ? guard_ : 0;
  state_.fresh = true;
  line_.begin(origin_on(state_.flank), step);
  input.clear_interruption();
  output_.clear_interruption();
  state_.running = true;
  return true;
}

}  // namespace gearkin
