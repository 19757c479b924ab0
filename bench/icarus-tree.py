# Has Icarus play LCE on the 13-cache tree of scenarios/icarus-tree.yaml, and prints its rate and hit ratio as JSON.
import json
import sys
import time

import fnss
from icarus.execution import exec_experiment
from icarus.scenarios import IcnTopology, StationaryWorkload, uniform_content_placement

OBJECTS = 10000
requests = int(sys.argv[1])

topology = IcnTopology()
topology.add_edges_from((cache, (cache - 1) // 3) for cache in range(1, 13))
topology.add_edges_from((leaf, leaf + 9) for leaf in range(4, 13))
topology.add_edge(0, 22)
fnss.set_delays_constant(topology, 1, "ms")
for node in topology:
    if node < 13:
        fnss.add_stack(topology, node, "router", {"cache_size": 100})
    else:
        fnss.add_stack(topology, node, "source" if node == 22 else "receiver", {})
uniform_content_placement(topology, range(1, OBJECTS + 1), seed=1)

begun = time.perf_counter()
workload = StationaryWorkload(topology, OBJECTS, 0.8, n_warmup=0, n_measured=requests, seed=1)
results = exec_experiment(topology, workload, {}, {"name": "LCE"}, {"name": "LRU"}, {"CACHE_HIT_RATIO": {}})
print(json.dumps({"rate": requests / (time.perf_counter() - begun), "hitRatio": results["CACHE_HIT_RATIO"]["MEAN"]}))
