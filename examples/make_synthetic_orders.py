"""Print synthetic_orders.csv: three weeks of made-up shop orders. No real data is behind it."""

import math
import random
from datetime import datetime, timedelta


def main() -> None:
    draw = random.Random(0)
    print("time,units,revenue")
    for day in range(21):
        opening = datetime(2024, 1, 1, 8) + timedelta(days=day)
        orders = round(math.exp(draw.uniform(math.log(60), math.log(360))))
        for second in sorted(int(draw.uniform(0, 12 * 3600)) for _ in range(orders)):
            units = math.ceil(draw.lognormvariate(1.8, 0.7))
            revenue = units * draw.lognormvariate(1.0, 0.6)
            print(f"{opening + timedelta(seconds=second)},{units},{revenue:.2f}")


if __name__ == "__main__":
    main()
