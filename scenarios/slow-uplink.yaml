version: 1
description: Where prefetch pays. A distant, thin origin link and players with little in hand.
# Give a trace with --mobility. The bandwidth is sized for a few dozen viewers.
workload: { name: roaming, buffer: 1 }
outage: 500ms
links:
  origin: { delay: 150ms, bandwidth: 200Mbit/s }
strategy: [cachepop, reactive, ng-cachepop, roam, oracle]
