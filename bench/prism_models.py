"""The chains of models/, in PRISM's language. A system that can fail has the label "down" and the reward "time"."""

TIME = 'rewards "time" true : 1; endrewards\n'


def pair() -> str:
    return plant_of([0.01, 0.01], [1, 1], 1, False)


def plant(n: int, spare: int, crew: bool) -> str:
    parts = range(1, n + 1)
    return plant_of([0.001 * i for i in parts], [0.1 + 0.01 * i for i in parts], spare, crew)


def plant_of(failures: list[float], repairs: list[float], spare: int, crew: bool) -> str:
    text = "ctmc\n"
    for i, (failure, repair) in enumerate(zip(failures, repairs)):
        turn = "".join(f" & f{ahead}=0" for ahead in range(i)) if crew else ""
        text += (f"module p{i} f{i} : [0..1];\n  [] f{i}=0 -> {failure!r} : (f{i}'=1);\n"
                 f"  [] f{i}=1{turn} -> {repair!r} : (f{i}'=0);\nendmodule\n")
    failed = "+".join(f"f{i}" for i in range(len(failures)))
    return text + f'label "down" = {failed} > {spare};\n' + TIME


def cluster(n: int, level: int) -> str:
    groups = [(n, 500, 2), (n, 500, 2), (1, 4000, 0.25), (1, 4000, 0.25), (1, 5000, 0.125)]
    text = "ctmc\nmodule technician job : [0..5] init 5;\n"
    for i in range(5):
        text += f"  [begin{i}] job=5 -> 10 : (job'={i});\n  [finish{i}] job={i} -> (job'=5);\n"
    text += "endmodule\n"
    for i, (size, life, repair) in enumerate(groups):
        text += (f"module group{i} g{i} : [0..{size}] init {size};\n"
                 f"  [] g{i}>0 -> g{i}/{life} : (g{i}'=g{i}-1);\n  [begin{i}] g{i}<{size} -> true;\n"
                 f"  [finish{i}] g{i}<{size} -> {repair} : (g{i}'=g{i}+1);\nendmodule\n")
    return text + f'label "down" = (g4=1 ? g0*g2+g1*g3 : max(g0*g2, g1*g3)) < {level};\n' + TIME


def polling(n: int) -> str:
    text = f"ctmc\nmodule server s : [1..{n}]; a : [0..1];\n"
    for i in range(1, n + 1):
        text += (f"  [pass{i}] s={i} & a=0 -> 200 : (s'={i % n + 1});\n  [start{i}] s={i} & a=0 -> 200 : (a'=1);\n"
                 f"  [serve{i}] s={i} & a=1 -> (s'={i % n + 1}) & (a'=0);\n")
    text += "endmodule\n"
    for i in range(1, n + 1):
        text += (f"module station{i} q{i} : [0..1];\n  [] q{i}=0 -> 1/{n} : (q{i}'=1);\n  [pass{i}] q{i}=0 -> true;\n"
                 f"  [start{i}] q{i}=1 -> true;\n  [serve{i}] q{i}=1 -> (q{i}'=0);\nendmodule\n")
    waits = "q1=1 & !(s=1 & a=1)"
    return text + f'label "waits" = {waits};\nrewards "waiting" {waits} : 1; endrewards\n'


def kanban(cards: int) -> str:
    """w counts the cards in a cell, which keeps PRISM's decision diagrams small."""
    cells = [("enter", 1, 0.36, 0.84, "fork", 0.4), ("fork", 1, 0.42, 0.98, "join", 1),
             ("fork", 1, 0.39, 0.91, "join", 1), ("join", 0.5, 0.33, 0.77, "leave", 0.9)]
    text = "ctmc\n"
    for i, (inlet, inflow, redo, ok, outlet, outflow) in enumerate(cells):
        w, x, y, z = (f"{letter}{i}" for letter in "wxyz")

        def move(action: str, source: str, target: str, rate: float) -> str:
            return (f"  [{action}] {source}>0 & {target}<{cards} -> {rate} : "
                    f"({source}'={source}-1) & ({target}'={target}+1);\n")

        text += f"module cell{i} " + " ".join(f"{name} : [0..{cards}];" for name in (w, x, y, z)) + "\n"
        text += f"  [{inlet}] {w}<{cards} & {x}<{cards} -> {inflow} : ({w}'={w}+1) & ({x}'={x}+1);\n"
        text += move("", x, y, redo) + move("", x, z, ok) + move("", y, x, 0.3)
        text += f"  [{outlet}] {z}>0 & {w}>0 -> {outflow} : ({z}'={z}-1) & ({w}'={w}-1);\nendmodule\n"
    return text + 'rewards "throughput" [enter] true : 1; endrewards\n'
