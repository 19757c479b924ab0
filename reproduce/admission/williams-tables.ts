// Henry Williams, Future Internet: Information Centric Networks, Imperial College London.

/** Fig. 6.6: hop count on the bus, by Zipf exponent. */
export const BUS_HOPS = {
  policies:
    'random:p=0.1 random:p=0.01 random:p=0.005 ffc ffc:p=0.25 ffc:p=0.2 ffc:p=0.1 ffc:p=0.01 wfc:p=0.1 wfc:p=0.01 tfc'.split(
      ' ',
    ),
  rows: new Map([
    [0.5, [5.417, 5.368, 5.335, 5.284, 5.257, 5.288, 5.311, 5.399, 5.416, 5.362, 5.343]],
    [0.7, [5.091, 4.921, 4.882, 4.814, 4.774, 4.793, 4.825, 5.091, 5.087, 4.906, 4.884]],
    [0.9, [4.027, 3.751, 3.717, 3.725, 3.638, 3.634, 3.628, 3.959, 4.024, 3.786, 3.683]],
    [1.0, [3.205, 2.964, 2.919, 2.966, 2.868, 2.852, 2.837, 3.189, 3.203, 2.988, 2.903]],
  ]),
};

/** Tables 6.4 and 6.5: hop gain over no caching, and inner hit ratio, in per cent. */
export const BUS_GAINS = {
  policies: ['lce', 'probcache:form=williams', 'lcd', 'random:p=0.005', 'tfc', 'ffc:p=0.2'],
  rows: [
    { alpha: 0.5, gains: [0.59, 1.32, 3.36, 2.99, 2.86, 3.86], hits: [0.69, 1.69, 3.48, 3.82, 3.91, 5.05] },
    { alpha: 0.6, gains: [1.47, 2.97, 6.09, 6.1, 5.66, 7.08], hits: [1.72, 3.65, 6.19, 7.42, 7.44, 8.74] },
    { alpha: 0.7, gains: [3.9, 6.78, 11.03, 11.23, 11.21, 12.86], hits: [4.34, 7.86, 11.19, 13.42, 13.29, 15.17] },
    { alpha: 0.8, gains: [9.29, 13.99, 19.06, 20.21, 20.61, 22.09], hits: [10.05, 15.52, 18.96, 22.92, 22.82, 24.66] },
    { alpha: 0.9, gains: [19.21, 25.2, 30.49, 32.43, 33.05, 33.92], hits: [20.22, 27.37, 30.06, 35.4, 35.57, 36.62] },
    { alpha: 1.0, gains: [33.27, 40.1, 44.67, 46.93, 47.22, 48.15], hits: [34.6, 42.59, 44.2, 49.93, 49.52, 50.84] },
  ],
};

/** Tables 5.2 and 5.3: hop gain over edge caching on the shortest path, in per cent. */
export const TREE_GAINS = {
  columns: [
    ['shortest', 'lce'],
    ['shortest', 'random:p=0.01'],
    ['shortest', 'lcd'],
    ['nearest', 'edge'],
    ['nearest', 'lce'],
    ['nearest', 'random:p=0.01'],
    ['nearest', 'lcd'],
  ],
  rows: [
    { levels: 4, extra: 0, gains: [3.7, 15.5, 16.0, 5.1, 7.2, 17.8, 18.5] },
    { levels: 4, extra: 1, gains: [3.8, 15.4, 16.2, 8.9, 11.9, 21.0, 21.1] },
    { levels: 5, extra: 0, gains: [4.6, 16.6, 17.1, 7.8, 9.9, 20.4, 20.5] },
    { levels: 5, extra: 1, gains: [4.6, 16.7, 17.6, 13.0, 16.2, 25.0, 23.9] },
  ],
};

/** Table 6.8: hop count on the tree of four levels, by the share of extra links. */
export const TREE_HOPS = {
  policies: ['ffc', 'ffc:p=0.3', 'ffc:p=0.25', 'ffc:p=0.2', 'wfc:p=0.01', 'wfc:p=0.001', 'wfc:p=0.0001', 'tfc'],
  rows: new Map([
    [0, [2.691, 2.659, 2.658, 2.659, 2.74, 2.678, 2.667, 2.669]],
    [1, [2.599, 2.573, 2.572, 2.573, 2.641, 2.596, 2.594, 2.591]],
  ]),
};
