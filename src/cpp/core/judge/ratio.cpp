#include "core/judge/ratio.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/text.hpp"

namespace gearkin {

namespace {

// Wind-up under a changing load and warming move the level too. Less than this is put down to them.
constexpr double kHarmlessRad = 5e-4;
constexpr double kHarmlessShare = 0.1;  // of the periodic error

// Within a part of a turn, runout looks like drift, but never like this much.
constexpr double kRunoutRad = 0.15;

constexpr std::array<std::int64_t, 26> kUsualPulses{36,   50,   60,   100,  120,  128,  200,  250,  256,
                                                    360,  400,  500,  512,  600,  720,  1000, 1024, 2000,
                                                    2048, 2500, 3600, 4096, 5000, 8192, 9000, 10000};

double periodic_swing(const Separation& separation) {
  const Window& window = separation.window();
  Range range;
  for (std::size_t sample = 0; sample < window.size(); ++sample) {
    range.add(window.error[sample] - separation.waves().drift() / 2 * window.place[sample]);
  }
  return range.span();
}

double harmless(double swing, const Train& train) {
  return std::max(kHarmlessRad / train.rad_per_step, kHarmlessShare * swing);
}

// The settings that would fit a ratio `factor` times the rig's, within the share `uncertainty`.
std::string likely_causes(double factor, double uncertainty, const Train& train) {
  const auto near = [&](double value, double wanted) { return std::abs(value / wanted - 1) < uncertainty; };
  std::vector<std::string> causes;
  const double reduction = train.reduction.value();
  const auto inverts = [&](double value) {
    return std::abs(factor * value * value - 1) < 0.005 && std::abs(value - 1) > 0.01;
  };
  if (inverts(train.nominal)) {
    causes.emplace_back("the input and output channels are swapped");
  } else if (inverts(reduction)) {
    causes.emplace_back("driver and driven, or the two channels, are swapped");
  }
  std::vector<std::string> unusual;
  for (const Side side : kSides) {
    const std::int64_t given = train.rig.encoders[side].pulses;
    const double fitting = side == kInput ? given * factor : given / factor;
    const std::int64_t pulses = std::llround(std::min(fitting, 1e9));
    if (pulses > 0 && pulses != given && near(fitting, pulses)) {
      const bool usual = std::find(kUsualPulses.begin(), kUsualPulses.end(), pulses) != kUsualPulses.end() ||
                         pulses == 2 * given || pulses == 4 * given || 2 * pulses == given ||
                         4 * pulses == given;
      // Some large count always fits, which says nothing.
      if (usual || uncertainty * pulses < 0.05) {
        (usual ? causes : unusual)
            .push_back(text("the ", name_of(side), " encoder gives ", pulses, " pulses a turn, not ", given));
      }
    }
  }
  for (const Gear& gear : train.gears) {
    const double fitting = gear.drives ? gear.teeth / factor : gear.teeth * factor;
    if (std::abs(fitting - gear.teeth) < 3.5 && std::llround(fitting) != gear.teeth &&
        near(fitting, std::round(fitting))) {
      causes.push_back(text("z", gear.number, " has ", std::llround(fitting), " teeth, not ", gear.teeth));
    }
  }
  causes.insert(causes.end(), unusual.begin(), unusual.end());
  if (causes.empty()) {
    return "No other pulse or tooth count fits, so a coupling or an encoder probably slips. Check them, and "
           "the rig's counts.";
  }
  std::string joined = "It would fit if " + causes.front();
  for (std::size_t index = 1; index < causes.size(); ++index) {
    joined += ", or if " + causes[index];
  }
  return joined + ". If the rig is right, look for slip.";
}

// The error drifts by `drift` over `span` samples, give or take `uncertainty`.
RatioCheck judge_ratio(double drift, double span, double uncertainty, bool wrong, const Train& train) {
  const double factor = 1 - drift / span / train.nominal;
  RatioCheck check{train.reduction.value() * factor, {}};
  if (wrong) {
    const double share = std::clamp(uncertainty / (span * train.nominal * factor), 2e-5, 1e-3);
    check.mismatch = {"ratio_mismatch", text("The measured ratio is ", check.measured, ", but the rig gives ",
                                             train.reduction.value(), ". ",
                                             likely_causes(std::max(factor, 1e-9), share, train))};
  }
  return check;
}

}  // namespace

RatioCheck check_ratio(const Recorder::Totals& totals, const Train& train) {
  if (totals.steps == 0) {
    return {};
  }
  const bool wrong = std::abs(totals.drift) > std::max(kRunoutRad / train.rad_per_step, 1.0);
  return judge_ratio(totals.drift, static_cast<double>(totals.steps), 1, wrong, train);
}

RatioCheck check_ratio(const Separation& separation, const FlankRecord& record, const Train& train) {
  const Window& window = separation.window();
  const std::vector<double>& residual = separation.residual();
  const double scatter =
      std::sqrt(std::inner_product(residual.begin(), residual.end(), residual.begin(), 0.0) / window.size());
  const double swing = periodic_swing(separation);
  double drift = separation.waves().drift();
  double span = window.span;
  bool wrong = std::abs(drift) > std::max(6 * scatter, harmless(swing, train));

  // A drift too slow for the window still shows between it and the first sample of a long stream.
  const double since_first = separation.waves().level() - record.first_error();
  const double distance = window.middle - static_cast<double>(record.first_position());
  if (!wrong && distance > span && std::abs(since_first) > swing + harmless(swing, train)) {
    wrong = true;
    drift = since_first;
    span = distance;
  }
  return judge_ratio(drift, span, 3 * scatter, wrong, train);
}

std::optional<Warning> check_steadiness(const Separation& separation, const FlankRecord& record,
                                        const Train& train) {
  const Window& window = separation.window();
  const auto length = static_cast<std::size_t>(std::max(train.samples_per_slowest_turn / 4, 4.0));
  Range levels;
  std::vector<double> variances;
  for (std::size_t start = 0; start + length <= window.size(); start += length) {
    // The last block reaches back, so that the end of the record is covered.
    const std::size_t from = start + 2 * length > window.size() ? window.size() - length : start;
    double count = 0;
    double sum = 0;
    double block_squares = 0;
    for (std::size_t sample = from; sample < from + length; ++sample) {
      if (window.owners[sample] == Window::kEverySource) {
        const double value =
            separation.residual()[sample] + separation.waves().drift() / 2 * window.place[sample];
        count += 1;
        sum += value;
        block_squares += value * value;
      }
    }
    if (4 * count >= static_cast<double>(length)) {
      levels.add(sum / count);
      variances.push_back(std::max(block_squares - sum * sum / count, 0.0) / count);
    }
  }
  // One output pulse gone astray must show, however large the periodic error is.
  const double swing = periodic_swing(separation);
  const double allowed = std::min(harmless(swing, train),
                                  std::max(0.5 * train.nominal, 0.2 * kHarmlessRad / train.rad_per_step));
  std::sort(variances.begin(), variances.end());
  const double scatter = variances.empty() ? 0 : std::sqrt(variances[variances.size() / 2]);
  double change = 0;
  if (levels.span() > std::max(allowed, 4 * scatter)) {
    change = levels.span();
  } else if (record.extremes().error.span() > 1.5 * swing + harmless(swing, train)) {
    change = record.extremes().error.span() - swing;
  } else {
    return std::nullopt;
  }
  return Warning{
      "unsteady",
      text("The error changes its level by ", change * train.rad_per_step,
           " rad during the record, which gears do not do. Look for a slipping coupling, a changing "
           "load, or pulses lost in a way that could not be repaired.")};
}

}  // namespace gearkin
