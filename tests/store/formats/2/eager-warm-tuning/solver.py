import os
import random
from pathlib import Path

import racing


def solve(config, instance, seed):
    with Path("calls").open("a") as calls:
        if calls.tell() == int(os.environ.get("INTERRUPT_AFTER", -1)):
            raise KeyboardInterrupt
        print(file=calls)
    noise = random.Random(f"{config} {seed}").gauss(0, 0.1)
    score = instance + config.get("rate", 0.2) - abs(config["size"] - 16) / 64 + noise
    return racing.Outcome(score, seconds=0.5, metrics={"steps": config["part"]})
