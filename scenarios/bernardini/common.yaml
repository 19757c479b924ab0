version: 1
description: Bernardini (2015), 4.3. The common scenario, on a backbone of Abilene's size.
# The graph is a synthetic stand-in; give the real one with --topology. The thesis gives no request rate.
topology: { name: generated, caches: 11, degree: 2.54, shape: even }
origins: 11
originAt: inside
workload: { name: zipf, objects: 1000000, alpha: 1.1, requests: 200000 }
prefill: random
cacheSize: [1, 10, 100, 1000]
strategy: [lce, lcd, "probcache:form=bernardini", cl4m, "magic:halflife=0"]
