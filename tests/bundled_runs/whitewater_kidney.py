"""The kidney's steady states in the thesis's six cases, found once for validation and cross-checks."""

from functools import cache

from twin import load_plant, steady

PLANT = "whitewater-kidney"

CASES = {
    "A": ("fb1", {"N_ref": 3, "P_ref": 0.25}),
    "B": ("fb1", {"N_ref": 6, "P_ref": 0.5}),
    "C": ("fb1", {"N_ref": 8, "P_ref": 1}),
    "D": ("fb2", {"N_ref": 0.4, "P_ref": 0.08}),
    "E": ("ff", {"k_N": 0.44, "k_P": 0.05}),
    "F": ("ff", {"k_N": 0.22, "k_P": 0.025}),
}


@cache
def steady_state(case):
    scenario, parameters = CASES[case]
    final = steady(load_plant(PLANT, [scenario], parameters)).final
    return final | {
        "N_in": final["machine.S_NH"] + 1000 * final["n_dose"] / final["kidney_flow"],
        "P_in": final["machine.S_P"] + 1000 * final["p_dose"] / final["kidney_flow"],
        "removal": 1 - final["reactor2.S_S"] / final["machine.S_S"],
    }
