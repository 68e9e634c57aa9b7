"""ModelFlow's side of `solving`, run by whichever Python has it: python modelflow_peer.py FOLDER VARIABLE"""

import json
import os
import sys
import time


def main() -> None:
    folder, variable = sys.argv[1:]
    os.chdir(folder)  # ModelFlow writes its compiled model beside the data, and imports it from there
    sys.path[0] = folder
    start = time.perf_counter()
    import pandas as pd
    from modelclass import model

    imported = time.perf_counter()
    data = pd.read_csv("data.csv", index_col=0)
    with open("model.txt") as file:
        pakistan = model(file.read())
    options = {"relconv": 1e-8, "max_iterations": 5000, "init": True, "silent": True}
    result = pakistan(data, 2015, 2100, **options)
    report = {
        "first": time.perf_counter() - start,
        "importing": imported - start,
        "last": result[variable.upper()][2100],
    }
    times = []
    for _ in range(6):  # the first one compiles
        start = time.perf_counter()
        pakistan(data, 2015, 2100, ljit=True, **options)
        times.append(time.perf_counter() - start)
    print(json.dumps(report | {"repeated": min(times)}))


if __name__ == "__main__":
    main()
