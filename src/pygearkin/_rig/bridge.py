"""A Rig to the core's form."""

from .. import _core
from .._base.checks import whole
from .calibration import Calibration
from .encoder import Encoder
from .limits import Limits, bounds
from .mesh import Mesh
from .required import resolved_limits
from .rig import Rig


def core_rig(rig: Rig, clock_hz: float, max_backlog: int) -> _core.Rig:
    detection = rig.detection
    return _core.Rig(
        clock_hz,
        (_encoder(rig.input), _encoder(rig.output)),
        [_mesh(mesh) for mesh in rig.meshes],
        _limits(resolved_limits(rig)),
        _core.Detection(
            detection.spike_threshold_rad or 0.0,
            detection.min_height_um,
            detection.broken_fraction,
            detection.long_wave_pitches,
        ),
        whole("max_backlog", max_backlog, 1 << 14, 1 << 28),
    )


def _encoder(encoder: Encoder) -> _core.Encoder:
    table = encoder.calibration if isinstance(encoder.calibration, Calibration) else None
    return _core.Encoder(
        encoder.pulses,
        ("rising", "falling", "both").index(encoder.edge),
        encoder.channel_b is not None,
        encoder.counter_bits or 64,
        encoder.missing,
        encoder.joint,
        encoder.delay_s,
        [] if table is None else table.pitches.tolist(),
        table is not None and table.indexed,
    )


def _mesh(mesh: Mesh) -> _core.Mesh:
    return _core.Mesh(
        mesh.driver or mesh.reduction.denominator,
        mesh.driven or mesh.reduction.numerator,
        mesh.ratio is None,
        mesh.module_mm or 0.0,
        mesh.pressure_angle_deg,
        mesh.helix_angle_deg,
        mesh.driver_shift,
        mesh.driven_shift,
        mesh.backlash_um or 0.0,
        mesh.face_width_mm or 0.0,
    )


def _limits(limits: Limits) -> list[_core.Limit]:
    tables = {0: bounds(limits)} | {int(name[1:]): bounds(gear) for name, gear in limits.gears.items()}
    figures = [
        _core.Limit(name, bound, gear, 0, 0, 0)
        for gear, table in tables.items()
        for name, bound in table.items()
    ]
    return figures + [
        _core.Limit("order_rad", order.amplitude_rad, 0, order.shaft, order.first, order.last or order.first)
        for order in limits.orders
    ]
