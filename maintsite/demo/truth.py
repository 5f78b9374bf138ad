"""The simulated plant as it really is. The product never sees the life laws, only the orders they cause."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    name: str  # As the starter rules name it.
    words: str  # As the plant's fitters write it.
    shape: float
    scale: float  # Days.
    interval: int | None = None  # Today's planned replacement, in days from the last renewal.
    costs: tuple[int, int] | None = None  # Of a failure and of a planned replacement.
    stoppages: tuple[float, float] | None = None  # The same, in hours.
    quantity: int = 1


@dataclass(frozen=True)
class Fleet:
    name: str
    prefix: str
    size: int
    area: str
    criticality: str
    parts: tuple[Part, ...]
    small_jobs: tuple[str, ...]  # Orders that renew nothing.


AREAS = {"MILL": "Grinding and flotation", "YARD": "Ore handling", "UTIL": "Utilities"}
FLEETS = (
    Fleet(
        "Slurry pump",
        "P",
        14,
        "MILL",
        "high",
        (
            Part("Impeller", "impeller", 3.2, 420, None, (14000, 2600), (16, 4)),
            Part("Shaft seal", "mech seal", 0.9, 480, 365, (2600, 1500), (6, 3)),
            Part("Bearing", "bearing", 2.4, 900, 730, (9000, 1200), (12, 3)),
            Part("Coupling", "coupling", 1.5, 9000, None, (3000, 600)),
        ),
        ("Adjust impeller clearance", "Refit coupling guard", "Grease bearing", "Paint baseplate"),
    ),
    Fleet(
        "Belt conveyor",
        "CV",
        8,
        "YARD",
        "medium",
        (
            Part("Conveyor belt", "conveyor belt", 3.8, 900, 1095, (60000, 18000), (48, 12)),
            Part("Belt scraper", "belt scraper", 2.2, 240, None, (800, 700), (1, 1)),
            Part("Gearbox", "gearbox", 2.0, 6500, None, (45000, 15000), (72, 10)),
            Part("Roller", "roller", 1.4, 6000, None, (350, 150), quantity=60),
        ),
        ("Change gearbox oil", "Repair tear in conveyor belt", "Clear spillage at tail end"),
    ),
    Fleet(
        "Air handler",
        "AH",
        6,
        "UTIL",
        "low",
        (
            Part("Drive belt", "drive belt", 2.8, 380, 270, (1500, 180), (4, 0.5)),
            Part("Motor bearing", "motor bearing", 1.8, 1300),
        ),
        ("Tension drive belt", "Investigate noise complaint"),
    ),
)
