"""The geometry of an external involute pair, in its transverse plane.

The basic rack has an addendum of one module. The pair runs without backlash, and where the shifts do not
sum to zero the tips are shortened to keep the rack's clearance. Lengths are in normal modules, so that a mesh
without `module_mm` still has a geometry: multiply by `module_mm` for millimetres.
"""

import math
from dataclasses import dataclass

from .._errors import RigError
from .mesh import Mesh


@dataclass(frozen=True)
class GearGeometry:
    """One gear of a pair.

    Attributes:
        tip_roll: The flank's radius of curvature at the tip: how far along the line of action it reaches.
        tip_thickness: The arc in the normal section. It is negative where the flanks cross below the tip.
        least_shift: Under this shift the cutting rack undercuts the flank.
    """

    teeth: int
    shift: float
    reference_radius: float
    base_radius: float
    working_radius: float
    tip_radius: float
    tip_roll: float
    tip_thickness: float
    least_shift: float


@dataclass(frozen=True)
class PairGeometry:
    """Both gears and their mesh.

    Attributes:
        line_of_action: Its length between the base circles: the sum of the flanks' radii of curvature.
        overlap_ratio: None for a helical pair without `face_width_mm` or `module_mm`.
    """

    driver: GearGeometry
    driven: GearGeometry
    transverse_module: float
    transverse_angle_rad: float
    working_angle_rad: float
    base_helix_angle_rad: float
    centre_distance: float
    line_of_action: float
    transverse_ratio: float
    overlap_ratio: float | None

    @property
    def contact_ratio(self) -> float | None:
        """The total: transverse plus overlap."""
        return None if self.overlap_ratio is None else self.transverse_ratio + self.overlap_ratio


def involute(angle_rad: float) -> float:
    return math.tan(angle_rad) - angle_rad


def pair_geometry(mesh: Mesh, shifts: tuple[float, float] | None = None) -> PairGeometry:
    """The geometry of `mesh`, with other profile shifts than its own if they are given.

    Raises RigError where there is none. A pair that exists but runs badly (undercut, pointed, with a contact
    ratio under 1) is returned for the caller to judge.
    """
    if not isinstance(mesh, Mesh):
        raise RigError(f"mesh must be a gk.Mesh, not {mesh!r}.")
    if mesh.driver is None or mesh.driven is None:
        raise RigError("the tooth geometry needs the tooth counts. Give driver and driven instead of ratio.")
    driver_shift, driven_shift = shifts or (mesh.driver_shift, mesh.driven_shift)
    shift_sum, teeth_sum = driver_shift + driven_shift, mesh.driver + mesh.driven
    normal, helix = math.radians(mesh.pressure_angle_deg), math.radians(abs(mesh.helix_angle_deg))
    module = 1 / math.cos(helix)
    transverse = math.atan(math.tan(normal) * module)

    working_involute = involute(transverse) + 2 * shift_sum * math.tan(normal) / teeth_sum
    if working_involute <= 0:
        raise RigError(
            f"driver_shift and driven_shift sum to {shift_sum:g}, at which the base circles of "
            f"{mesh.driver}:{mesh.driven} overlap and there is no working pressure angle. Raise the shifts."
        )
    working = _angle_of(working_involute) if shift_sum else transverse
    spread = math.cos(transverse) / math.cos(working)
    shortening = shift_sum - teeth_sum * module / 2 * (spread - 1)

    def gear(role: str, teeth: int, shift: float) -> GearGeometry:
        reference = teeth * module / 2
        base, tip = reference * math.cos(transverse), reference + 1 + shift - shortening
        if tip <= base:
            raise RigError(
                f"with {role}_shift {shift:g} the tip circle of the {teeth}-tooth gear lies inside its base "
                "circle, so it has no involute flank. Choose shifts nearer to 0."
            )
        half_angle = (math.pi / 2 + 2 * shift * math.tan(normal)) / teeth + involute(transverse)
        tip_arc = 2 * tip * (half_angle - involute(math.acos(base / tip)))
        return GearGeometry(
            teeth=teeth,
            shift=shift,
            reference_radius=reference,
            base_radius=base,
            working_radius=reference * spread,
            tip_radius=tip,
            tip_roll=math.sqrt(tip**2 - base**2),
            tip_thickness=tip_arc * math.cos(math.atan(math.tan(helix) * tip / reference)),
            least_shift=1 - reference * math.sin(transverse) ** 2,
        )

    driver, driven = gear("driver", mesh.driver, driver_shift), gear("driven", mesh.driven, driven_shift)
    centres = driver.working_radius + driven.working_radius
    line = centres * math.sin(working)
    base_pitch = math.pi * module * math.cos(transverse)
    overlap = None if helix else 0.0
    if mesh.face_width_mm is not None and mesh.module_mm is not None:
        overlap = mesh.face_width_mm * math.sin(helix) / (math.pi * mesh.module_mm)
    return PairGeometry(
        driver=driver,
        driven=driven,
        transverse_module=module,
        transverse_angle_rad=transverse,
        working_angle_rad=working,
        base_helix_angle_rad=math.asin(math.sin(helix) * math.cos(normal)),
        centre_distance=centres,
        line_of_action=line,
        # No flank has an involute below its base circle, however far the mating tip reaches.
        transverse_ratio=(min(driver.tip_roll, line) + min(driven.tip_roll, line) - line) / base_pitch,
        overlap_ratio=overlap,
    )


def _angle_of(target: float) -> float:
    """Newton's method. Both starts lie above the root of a convex function, so it cannot overshoot."""
    angle = min((3 * target) ** (1 / 3), math.atan(target + math.pi / 2))
    for _ in range(50):
        step = (involute(angle) - target) / math.tan(angle) ** 2
        angle -= step
        if step < 1e-15:
            break
    return angle
