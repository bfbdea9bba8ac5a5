"""How many of 200 seeded random trains are diagnosed wholly right: `python bench/study.py [TRAINS]`."""

import sys

import numpy as np

import pygearkin as gk
import trains


def one_train(seed: int) -> tuple[bool, trains.Marks]:
    """Wholly right: a valid record, exactly the true defects within 15 %, and every runout within 3 %."""
    random = np.random.default_rng(seed)
    rig = trains.random_rig(random)
    nicks = trains.random_nicks(rig, random, list(random.uniform(15, 60, random.integers(3))))
    run = trains.run_up(rig, trains.ordinary_faults(rig, random) + nicks, random.uniform(7, 10), 2e-6, seed)
    result = gk.analyze(rig, *run.edges())
    marks = trains.mark(result, run.truth())
    sized = all(error is not None and error < 0.15 for error in marks.size_errors)
    valid = result.verdict != "invalid"
    return valid and sized and not marks.false_defects and marks.first_order_error < 0.03, marks


def main(count: int) -> None:
    outcomes = [one_train(seed) for seed in range(count)]
    healthy = [marks for _, marks in outcomes if not marks.size_errors]
    errors = [error for _, marks in outcomes for error in marks.size_errors]
    found = [error for error in errors if error is not None]
    print(f"wholly right     {sum(right for right, _ in outcomes)} of {count}")
    print(f"healthy accused  {sum(marks.false_defects > 0 for marks in healthy)} of {len(healthy)}")
    print(f"nicks found      {len(found)} of {len(errors)}")
    print(f"size error       median {np.median(found):.1%}, worst {max(found):.1%}")
    print(f"worst runout     {max(marks.first_order_error for _, marks in outcomes):.2%}")
    for seed, (right, marks) in enumerate(outcomes):
        if not right:
            print(f"seed {seed}: {marks}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
