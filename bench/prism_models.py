"""The chains of models/, in PRISM's language. Each has the label "down" and the reward "time"."""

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
