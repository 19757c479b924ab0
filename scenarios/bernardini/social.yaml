version: 1
description: Bernardini (2015), 6.4.2. SACS against LCE on an Internet-like network.
# Both graphs are synthetic stand-ins, of the sizes of the thesis's Inet network and LastFM friendships.
# Give real friendships with --set friends=FILE.
topology: { name: generated, caches: 3037, degree: 3.2 }
friends: { name: scale-free, users: 1896, degree: 13.4 }
originAt: inside
workload: sonetor
cacheSize: [1, 20]
strategy: [lce, sacs, "sacs:influence=eigenvector", "sacs:onpath=lce"]
