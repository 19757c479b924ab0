version: 1
description: Bernardini (2015), 5.2.3. MPC against LCE with a small catalogue, in whole files of 100 chunks.
# The thesis does not name the topology.
topology: { name: tree, arity: 2, levels: 4 }
originAt: inside
workload: { name: zipf, objects: 10000, alpha: 1.5, rate: 6.25, requests: 100000 }
prefill: random
cacheSize: [1, 10, 100, 1000]
strategy: [lce, mpc]
