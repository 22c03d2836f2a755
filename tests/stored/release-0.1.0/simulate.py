"""Writes data.csv, 60 clusters of 2 to 8 rows, and few.csv, its first 16 clusters."""

import random

HEADER = "id,y,passed,x1,x2,x3,treated,shift,z1,z2,region,age,area,gappy"


def cluster(number: int, rng: random.Random) -> list[str]:
    """The lines of one cluster. x1, treated, shift, z1, age and area have effects."""
    z1, z2, area, effect, m1, m2 = (rng.gauss(0, 1) for _ in range(6))
    region = rng.choice(["north", "south", "west"])
    lines = []
    for _ in range(rng.randint(2, 8)):
        x1 = m1 + rng.gauss(0, 1)
        x2 = m2 + 0.4 * x1 + rng.gauss(0, 1)
        x3, age = rng.gauss(0, 1), rng.gauss(40, 5)
        treated = rng.random() < 0.4
        shift = rng.choice(["day", "late", "night"])
        y = 0.8 * x1 - 0.9 * treated + 1.1 * (shift == "night") + z1 + 0.05 * age + 0.4 * area
        y += 0.6 * effect + rng.gauss(0, 1)
        gappy = f"{0.3 * y + rng.gauss(0, 1):.2f}" if rng.random() > 0.15 else ""
        lines.append(
            f"c{number},{y:.3f},{'yes' if y > 2 else 'no'},{x1:.3f},{x2:.3f},{x3:.3f},{int(treated)},{shift},"
            f"{z1:.3f},{z2:.3f},{region},{age:.1f},{area:.3f},{gappy}"
        )
    return lines


def main() -> None:
    rng = random.Random(1)
    clusters = [cluster(number, rng) for number in range(1, 61)]
    for name, count in [("data.csv", 60), ("few.csv", 16)]:
        with open(name, "w", encoding="utf-8", newline="\n") as file:
            print(HEADER, *(line for lines in clusters[:count] for line in lines), sep="\n", file=file)


main()
