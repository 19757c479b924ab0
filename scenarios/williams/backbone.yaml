version: 1
description: Williams, 6.3. A backbone of Abilene's size, with one producer placed by the seed.
# The graph is a synthetic stand-in; give the real one with --topology. Larger backbones have 16 origins,
# and 32 requesters.
topology: { name: generated, caches: 11, degree: 2.54, shape: even }
origins: 1
# The run ends by its duration, long before the requests do.
workload: { name: zipf, objects: 100000, alpha: 0.9, rate: 20, requests: 1000000000 }
cacheSize: 100
warmup: stable
duration: 600s
links:
  access: { delay: 0, bandwidth: unlimited }
  internal: { delay: 1ms, bandwidth: unlimited }
  origin: { delay: 1ms, bandwidth: unlimited }
routing: nearest
strategy: [lce, lcd, "random:p=0.05", "random:p=0.005", ffc, "ffc:p=0.2", "ffc:p=0.1", "ffc:p=0.05", tfc]
