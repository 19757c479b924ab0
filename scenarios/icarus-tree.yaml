version: 1
description: The 13-cache tree on which replay is checked against Icarus.
topology: { name: tree, arity: 3, levels: 3 }
workload: { name: zipf, objects: 10000, alpha: 0.8, requests: 500000 }
warmup: 100000
cacheSize: 100
mode: instant
links:
  access: { delay: 1ms, bandwidth: unlimited }
  internal:
    - { delay: 2ms, bandwidth: unlimited }
    - { delay: 5ms, bandwidth: unlimited }
  origin: { delay: 34ms, bandwidth: unlimited }
strategy: [lce, lcd, probcache, betw, random, edge, hash-routing]
