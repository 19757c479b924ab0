import { Registry } from '../../common/registry.js';
import { campusWorkload } from './campus.js';
import { realTime } from './real-time.js';
import { recorded } from './recorded.js';
import { roaming } from './roaming.js';
import { sonetor } from './sonetor.js';
import { zipf } from './zipf.js';

export const workloads = new Registry('workload', [roaming, campusWorkload, zipf, realTime, sonetor, recorded]);
