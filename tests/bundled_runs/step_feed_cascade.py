"""The step-feed cascade's steady states, found once for validation and cross-checks."""

from functools import cache

import twin

L_F = 1248
Y = 0.56


@cache
def steady(feed, alpha, tau, x):
    return twin.steady(
        twin.load_plant("step-feed-cascade", [f"{feed}-feed"], {"alpha": alpha, "tau": tau, "x": x})
    )


def conversion_and_sludge(result):
    """The source's f and s, each in tanks 1 and 5."""
    f = [1 - result.final[f"tank{n}.L"] / L_F for n in (1, 5)]
    s = [result.final[f"tank{n}.S"] / (Y * L_F) for n in (1, 5)]
    return f, s
