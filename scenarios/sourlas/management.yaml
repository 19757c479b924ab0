version: 1
description: On-line management on a torus, against ideal LFU and caching everywhere (after Sourlas, 2013, chapter 4).
topology: { name: torus, rows: 4, columns: 4 }
origins: 16
workload: { name: zipf, objects: 1000, alpha: 0.7, rate: 5, requests: 200000 }
warmup: 100000
cacheSize: 100
strategy: [lce, local, myopic, holistic, holistic-all, cooperative]
routing: nearest
