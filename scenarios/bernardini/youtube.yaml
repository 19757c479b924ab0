version: 1
description: Bernardini (2015), 5.2. MPC against LCE on the tree, with a catalogue like YouTube's.
# Files are of one size and fetched whole, so a file stands for its 1,000 chunks. The thesis has 10^8 files, but
# those past 10^6 draw under 0.1% of the requests. Its 50 requests a second are taken to be of all eight leaves.
topology: { name: tree, arity: 2, levels: 4 }
originAt: inside
workload: { name: zipf, objects: 1000000, alpha: 1.5, rate: 6.25, requests: 1000000000 }
duration: 40000s
prefill: random
# MPC pays for its table with a quarter of its memory: compare it at 750 with LCE at 1,000.
cacheSize: [750, 1000]
strategy: [lce, "mpc:table=2500"]
