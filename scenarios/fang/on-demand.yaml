version: 1
description: Fang (2013), 4.4.3. On-demand requests on the 13-router hybrid.
topology: hybrid
# 10^5 requests from each of the nine edges, measured from empty caches.
workload: { name: zipf, objects: 10000, alpha: 0.8, rate: 25, requests: 900000 }
cacheSize: 100
mode: timed
# The thesis states no link delay.
links:
  access: { delay: 10ms, bandwidth: unlimited }
  internal: { delay: 10ms, bandwidth: unlimited }
  origin: { delay: 10ms, bandwidth: unlimited }
strategy: [cachepop, lce, "random:p=0.5", "random:p=0.75", betw, probcache]
