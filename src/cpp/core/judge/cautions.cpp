#include "core/judge/cautions.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/text.hpp"

namespace gearkin {

namespace {

Side other(Side side) { return side == kInput ? kOutput : kInput; }

void check_silence(Result& result, const Evidence& evidence, Side side) {
  const Train& train = evidence.train;
  const Side ahead = other(side);
  if (evidence.journal.channel(ahead).overflows > 0) {
    result.warnings.push_back(backlog_warning(ahead, train.rig));
    return;
  }
  if (result.signal[side].edges == 0 && result.signal[ahead].edges > 0) {
    result.warnings.push_back(
        {"channel_silent",
         text("The ", name_of(side),
              " channel is silent: it gave no edges. Check its wiring, and its name in the rig.")});
    return;
  }
  // Both the clock and the count must say so: dither adds edges, and a standstill adds time.
  const double by_clock = (evidence.latest_s[ahead] - evidence.latest_s[side]) * result.speed_hz[kOutput];
  const double per_turn = train.samples_per_turn * (ahead == kInput ? train.nominal : 1);
  const double turns =
      std::min(by_clock, static_cast<double>(result.signal[ahead].edges) / per_turn - result.turns);
  if (evidence.ended &&
      turns > 0.5 + 2.0 / train.samples_per_turn + 2 / (train.samples_per_turn * train.nominal)) {
    const bool much = turns > result.turns / 4;
    result.warnings.push_back(
        {much ? Warning::Code("channel_silent") : Warning::Code("unpaired"),
         text(
             "The ", name_of(side), " channel is silent after ", evidence.latest_s[side], " s, while the ",
             name_of(ahead), " goes on for ", std::round(turns * 10) / 10,
             " output turns. Check its encoder and coupling, and that both channels were read to the end.")});
  }
}

void check_index(Result& result, const Evidence& evidence, Side side) {
  const Tally& tally = evidence.tallies[side];
  const Encoder& encoder = evidence.train.rig.encoders[side];
  const std::int64_t absent = std::ssize(encoder.missing);
  const std::int64_t expected = encoder.edges_per_turn();
  const std::int64_t repaired = tally.index_steps + result.signal[side].lost - result.signal[side].extra;
  if (2 * tally.odd_turns > tally.index_turns &&
      std::abs(repaired - expected * tally.index_turns) > tally.index_turns) {
    const std::int64_t lines =
        std::llround(static_cast<double>(tally.odd_steps) / encoder.steps_per_line()) + absent;
    result.warnings.push_back(
        {"index_mismatch", text("The ", name_of(side), " encoder gives ", lines,
                                " lines between index pulses, but the rig says ", encoder.pulses,
                                ". Set pulses = ", lines, " under [", name_of(side), "].")});
  }
}

void check_repairs(Result& result, const Evidence& evidence, Side side) {
  const ChannelHealth& health = result.signal[side];
  const std::int64_t repairs = health.lost + health.extra;
  if (repairs > 0) {
    // When faults are everywhere, some of them will have been misjudged.
    const bool many = repairs > 12 && repairs > health.edges / 20;
    result.warnings.push_back(
        {many ? Warning::Code("signal_uncertain") : Warning::Code("repaired"),
         text("The ", name_of(side), " channel had ", health.lost, " lost and ", health.extra,
              " extra pulses", many ? ", too many to repair with certainty" : ", which were repaired",
              ". Check its cable and shielding, and the rig's description of it.")});
  }
  if (evidence.unaligned[side]) {
    result.warnings.push_back(
        {"calibration_unaligned",
         text("The ", name_of(side),
              " calibration does not fit this encoder's edges, so its line errors are "
              "still in the result. Use this encoder's own table, or connect its index.")});
  }
}

void check_shared_orders(Result& result, const Train& train) {
  const std::vector<const Cycle*> turns = train.all(Cycle::kTurn);
  for (auto a = turns.begin(); a != turns.end(); ++a) {
    for (auto b = a + 1; b != turns.end(); ++b) {
      const auto [slow, fast] =
          (*a)->order.value() < (*b)->order.value() ? std::pair(*a, *b) : std::pair(*b, *a);
      const Fraction& quick = fast->per_sample;
      const Fraction& slack = slow->per_sample;
      if (quick == slack) {
        result.warnings.push_back(
            {"ambiguous", text("Shafts ", (*a)->number, " and ", (*b)->number,
                               " turn together, so their errors cannot be told apart. "
                               "Measure each gear against one with another tooth count.")});
      } else if (quick.numerator % slack.numerator == 0 && slack.denominator % quick.denominator == 0) {
        const double times = std::round(fast->order.value() / slow->order.value());
        result.warnings.push_back(
            {"ambiguous",
             text("Shaft ", fast->number, " turns exactly ", times, " times for each turn of shaft ",
                  slow->number, ". Whatever repeats that often is charged to shaft ", fast->number,
                  ", though it may be shaft ", slow->number, "'s.")});
      }
    }
  }
}

void check_resolution(Result& result, const Train& train) {
  for (const Cycle* turn : train.all(Cycle::kTurn)) {
    const Cycle& shaft = *turn;
    const std::size_t index = shaft.number;
    if (shaft.bins < (shaft.owners.empty() ? 5 : std::max<std::int64_t>(shaft.most_teeth, 5))) {
      result.warnings.push_back(
          {"unmeasured", text("The output encoder sees shaft ", index, " at only ", shaft.bins,
                              shaft.bins == 1 ? " place" : " places",
                              " of its turn, too few to find every local defect. Use more output pulses.")});
    } else if (std::isnan(result.forward.shafts[index]["first_order_rad"]) && shaft.alone) {
      result.warnings.push_back(
          {"ambiguous", text("In this record the runout of shaft ", index,
                             " cannot be told from another shaft's or a mesh's. Record more turns.")});
    }
  }
  if (std::any_of(train.gears.begin(), train.gears.end(),
                  [](const Gear& gear) { return std::isnan(gear.module_mm); })) {
    result.warnings.push_back(
        {"no_module", "A mesh has no module_mm, so its gears have angles but no lengths."});
  }
}

// A jolt as deep as a broken tooth's must not pass merely because it did not return on every turn.
void check_spikes(Result& result, const Train& train) {
  double broken_rad = std::numeric_limits<double>::infinity();
  for (const Cycle& shaft : train.cycles) {
    broken_rad = std::min(broken_rad, shaft.least_broken * train.rad_per_step);
  }
  double explained_rad = 0;
  for (const Defect& defect : result.defects) {
    explained_rad += std::abs(defect.peak_rad);
    if (defect.kind == DefectKind::broken) {
      return;
    }
  }
  const auto tallest = std::max_element(
      result.spikes.begin(), result.spikes.end(),
      [](const Spike& a, const Spike& b) { return std::abs(a.peak_rad) < std::abs(b.peak_rad); });
  if (tallest != result.spikes.end() && std::abs(tallest->peak_rad) > broken_rad + 1.5 * explained_rad) {
    result.warnings.push_back(
        {"unexplained_spike",
         text("A spike of ", tallest->peak_rad, " rad at ", tallest->time_s,
              " s is as large as a broken tooth's, but does not return with any shaft. Look for "
              "debris or a knock, and measure again.")});
  }
}

}  // namespace

Warning backlog_warning(Side ahead, const Rig& rig) {
  return {"channel_silent",
          text("The ", name_of(other(ahead)), " channel is silent: the ", name_of(ahead), " ran more than ",
               rig.max_backlog,
               " edges ahead of it, and those were dropped. Push both channels in step, declare a standstill "
               "with idle, or "
               "raise max_backlog.")};
}

void add_signal_warnings(Result& result, const Evidence& evidence) {
  for (const Side side : kSides) {
    check_silence(result, evidence, side);
    check_index(result, evidence, side);
    check_repairs(result, evidence, side);
  }
  const std::int64_t count =
      evidence.journal.channel(kInput).uncertain + evidence.journal.channel(kOutput).uncertain;
  if (count > 0) {
    result.warnings.push_back(
        {"signal_uncertain",
         text("The two channels fell out of step ", count == 1 ? "once" : text(count, " times"),
              ", by a number of pulses that cannot be "
              "told. Check the cables, and declare overflows of the card as gaps.")});
  }
  const std::int64_t left_out = evidence.recorder.totals().samples - evidence.recorder.longest().samples();
  if (left_out * 100 > evidence.recorder.longest().samples()) {
    result.warnings.push_back(
        {"segmented",
         text("The count was lost on the way, so the record has ", evidence.recorder.totals().segments,
              " segments. Signatures, defects and tooth numbers are those of the longest.")});
  }
}

void add_diagnosis_warnings(Result& result, const Train& train) {
  check_spikes(result, train);
  check_shared_orders(result, train);
  check_resolution(result, train);
  for (const Defect& defect : result.defects) {
    if (defect.candidates.size() > 1) {
      std::string names = text("z", defect.candidates.front().number);
      for (const Gear& gear : std::span(defect.candidates).subspan(1)) {
        names += text(" or z", gear.number);
      }
      const Warning warning{"ambiguous",
                            text("A defect on shaft ", defect.shaft, " may be on ", names,
                                 ", which turn together. Its sizes are the worst case; inspect each.")};
      if (result.warnings.empty() || result.warnings.back().message != warning.message) {
        result.warnings.push_back(warning);
      }
    }
  }
}

}  // namespace gearkin
