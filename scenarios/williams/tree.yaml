version: 1
description: Williams, 5.2 and 6.4. Routing and admission together, on a ternary tree with extra links.
# Edge caching is lce with --set nodes.regional.cacheSize=0 --set nodes.gateway.cacheSize=0.
topology: { name: tree, arity: 3, levels: 4, extra: 1 }
# The run ends by its duration, long before the requests do.
workload: { name: zipf, objects: 100000, alpha: 0.9, rate: 20, requests: 1000000000 }
cacheSize: 100
warmup: stable
duration: 600s
links:
  access: { delay: 0, bandwidth: unlimited }
  internal: { delay: 1ms, bandwidth: unlimited }
  origin: { delay: 1ms, bandwidth: unlimited }
routing: [shortest, nearest]
strategy: [lce, lcd, "random:p=0.01", "ffc:p=0.25", tfc]
