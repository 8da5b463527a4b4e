"""A small plant file: water with a tracer, through a sump."""

STATION = {
    "format": 1,
    "name": "station",
    "model": "nitrification",
    "tick": "5 min",
    "tracking": {"members": 0},
    "parameters": {"usual": "20 m3/h", "swing": "10 m3/h", "capacity": "90 m3/h", "filled": "40 m3"},
    "patterns": {
        "inflow": {"unit": "m3/h", "mean": "usual", "coefficients": [0, "swing"], "volume": "filled"}
    },
    "influents": {"sewage": {"to": "sump", "flow": "inflow", "concentrations": {"S_NO": 10}}},
    "units": {
        "sump": {"type": "sump", "to": "outlet", "pump_flow": "capacity", "start": "4 m3", "stop": "1 m3"},
        "outlet": {"type": "outlet"},
    },
    "sensors": {"meter": {"measures": "sewage.flow", "unit": "m3/h", "relative_noise": "2 %"}},
    "controllers": {
        "expected": {"value": "inflow", "unit": "m3/h"},
        "wait": {"value": "inflow.time_to_volume"},
    },
    "kpis": {
        "surplus": {"value": "total(sewage.flow - outlet.flow) - change(sump.volume)"},
        "tracer": {"value": "total(10 * sewage.flow - outlet.flow * outlet.S_NO)"},
        "highest": {"value": "max(sump.volume)"},
        "lowest": {"value": "min(sump.volume)"},
    },
    "warnings": {"full": {"when": "sump.volume > 5", "message": "The pump cannot keep up."}},
}
