import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def auc():
    """The AUCs printed in Table 6 of Demšar (2006). Higher is better."""
    thousandths = {
        "C4.5": [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957],
        "C4.5+m": [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978],
        "C4.5+cf": [771, 590, 968, 654, 886, 916, 609, 563, 866, 1000, 965, 614, 975, 946],
        "C4.5+m+cf": [798, 569, 967, 657, 898, 931, 685, 625, 875, 1000, 962, 669, 975, 970],
    }
    return pd.DataFrame(thousandths) / 1000


@pytest.fixture
def auc_as_ranked(auc):
    """Demšar's statistics follow his printed ranks, which break the tie on the voting data."""
    table = auc.copy()
    table.loc[12, "C4.5+cf"] += 0.0001
    return table
