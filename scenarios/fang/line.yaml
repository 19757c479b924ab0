version: 1
description: Fang (2013), 4.3. CachePop's Xm on a line.
# The length of the line is a choice made here.
topology: { name: line, caches: 3 }
workload: { name: zipf, objects: 10000, alpha: 0.8, rate: 25, requests: 100000 }
cacheSize: 100
mode: timed
links:
  access: { delay: 10ms, bandwidth: unlimited }
  internal: { delay: 10ms, bandwidth: unlimited }
  origin: { delay: 10ms, bandwidth: unlimited }
strategy: ["cachepop:xm=1", "cachepop:xm=5", "cachepop:xm=10", "cachepop:xm=20", "cachepop:xm=30"]
