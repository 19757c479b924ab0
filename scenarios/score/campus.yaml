version: 1
description: SCORE on a synthetic campus, with its default limits and then without any, as in Fonseca's dissertation
mobility: synthetic-campus:clients=200:days=4
edges: building
workload: campus:live=0:video=0:objects=2000:rate=0.005
mode: instant
warmup: 1d
cacheSize: 50MB
strategy:
  - lce
  - score
  - score:crowd=1:share=1:budget=0:requests=0:halflife=0:rest=0:fill=path
