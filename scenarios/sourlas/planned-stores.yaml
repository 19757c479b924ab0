version: 1
description: Ten planned stores on a tree of 40 nodes, filled in either order (after Sourlas, 2013, chapter 3).
topology: { name: tree, arity: 3, levels: 4 }
workload: { name: zipf, objects: 1000, alpha: 1, rate: 5, requests: 200000 }
warmup: 100000
cacheSize: 500
strategy: ["planned:stores=10:order=seq", "planned:stores=10:order=wrr"]
routing: advertised
