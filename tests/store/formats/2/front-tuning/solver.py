import os
import random
from pathlib import Path


def solve(config, instance, seed):
    with Path("calls").open("a") as calls:
        if calls.tell() == int(os.environ.get("INTERRUPT_AFTER", -1)):
            raise KeyboardInterrupt
        print(file=calls)
    noise = random.Random(f"{config} {seed}").gauss(1, 0.05)
    effort, waste = config["effort"], 1 + (config["kind"] == "plain")
    memory = {"peak": 10 * effort * noise} if effort < 60 else {}
    quality = effort / (effort + 8) * noise
    return {"quality": quality, "seconds": instance * effort * waste, "memory": memory}
