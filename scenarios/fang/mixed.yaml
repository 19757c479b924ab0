version: 1
description: Fang (2013), 5.5.3. The on-demand hit ratio while 100 mobile users stream.
# Give the NCSU tracks with --mobility. Four of them are picked by the seed, and played ten times as fast to
# bring more handovers into the run. The nine cells are laid over the part of the campus most walked in.
aps: access-points.csv
loop: { clients: 100, tracks: 4, duration: 4000s, speed: 10 }
topology: hybrid
cacheSize: 100
# The thesis states none of the link delay, the outage and the warning.
outage: 200ms
warning: 1s
links:
  access: { delay: 10ms, bandwidth: unlimited }
  internal: { delay: 10ms, bandwidth: unlimited }
  origin: { delay: 10ms, bandwidth: unlimited }
workload: { name: real-time, objects: 10000, alpha: 1.0, rate: 25, frequency: 5 }
strategy: [ng-cachepop, probcache]
