"""Small plant files that ask for a great deal of time or memory, each with a part of its refusal."""

PLANT = """format: 1
name: bomb
model: nitrifying-film
influents: {feed: {to: tank, flow: 100}}
units:
  tank: {type: tank, volume: 100}
"""
FILM = "{area: 1, thickness: 1 mm, layers: 200, diffusivity: {O2: 1, NH4: 1, NO2: 1, NO3: 1, ALK: 1, Li: 1}}"


def lines(template, count):
    return "".join(
        f"  {template.replace('NEXT', str(n + 1)).replace('THIS', str(n))}\n" for n in range(count)
    )


def scenarios(include, count):
    return f"scenarios:\n  run: {{include: s0}}\n  s{count}: {{}}\n" + lines(
        f"sTHIS: {{include: {include}}}", count
    )


BOMBS = {
    "aliases that multiply": (
        "truth:\n  a0: &a0 [1]\n" + lines(f"aNEXT: &aNEXT [{'*aTHIS, ' * 9}]", 25),
        "more than 200000 values",
    ),
    "an alias of itself": ("truth: &a [*a]", "no anchor"),
    "aliases of a long text": (
        f"source: &a {'x' * 30_000}\nhttp: {{names: [{'*a,' * 9000}]}}",
        "aliases repeat",
    ),
    "deep lists": ("truth: " + "[" * 500_000, "nest"),
    "deep blocks": ("truth: " + "{a: " * 100_000, "nest"),
    "deep aliases": ("truth:\n  a0: &a0 [1]\n" + lines("aNEXT: &aNEXT [*aTHIS]", 200), "nested deeper"),
    "deep brackets": (f"signals: {{a: {'(' * 1900}1{')' * 1900}}}", "nested"),
    "a tower of powers": ("signals: {a: 9^9^9^9^9}", "no finite value"),
    "a long number": (f"parameters: {{a: {'1' * 500_000}_}}", "expected a number"),
    "a long quantity": (f"tick: '1 a{' ' * 500_000}.b'", "not a span"),
    "a long file": ("#" * 2_000_001, "larger than 2 MB"),
    "a long path": (f"scenarios: {{run: {{{'a.' * 480}a: 1}}}}", "at most 29 parts"),
    "a long index": (f"scenarios:\n  run:\n    ? events.{'1' * 4400}\n    : 1", "expected a list"),
    "scenarios that multiply": (scenarios("[sNEXT, sNEXT, sNEXT, sNEXT]", 18), "at most 500 changes"),
    "a chain of scenarios": (scenarios("sNEXT", 1500), "more than 20 deep"),
    "a scenario of many changes": ("scenarios:\n run:\n" + lines("signals.sTHIS: 1", 2000), "at most 500"),
    "a chain of signals": ("signals:\n  s500: 1\n" + lines("sTHIS: sNEXT + 1", 500), "too long a chain"),
    "a huge count": ("  more: {type: tank, volume: 1, count: 1000000000}", "200"),
    "counts that multiply": (
        lines(f"tTHIS: {{type: tank, volume: 1, count: 200, biofilm: {FILM}}}", 50),
        "more states than the limit",
    ),
    "many units": (lines("tTHIS: {type: tank, volume: 1}", 1000), "at most 200"),
}
