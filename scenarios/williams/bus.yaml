version: 1
description: Williams, 6.2. Admission policies on a bus of ten, with nearest-replica routing.
topology: bus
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
strategy: [lce, "probcache:form=williams", lcd, "random:p=0.005", tfc, ffc, "ffc:p=0.2", "wfc:p=0.01"]
