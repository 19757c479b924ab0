version: 1
description: Cache-aware routing over en-route caches, with a server in every node (after Sourlas, 2013, chapter 6).
topology: { name: generated, caches: 20, degree: 4, shape: even }
origins: 20
originAt: inside
workload: { name: zipf, objects: 1000, alpha: 0.75, rate: 5, requests: 210000 }
warmup: 150000
cacheSize: 250
strategy: lce
routing: cache-aware # compare with --routing shortest
