import type { SocialTraffic } from '../../../replay/workloads/workload.js';
import { workloads } from '../../../replay/workloads/workloads.js';
import { type Friends, loadFriends } from '../../../traces/generators/friends.js';
import { zipfShare } from '../../../traces/generators/zipf.js';
import { type Finding, near } from '../../study.js';
import { claim, type Runner } from '../runner.js';
import { facebook, LAST_FM } from './networks.js';

const OBJECTS = 10_000;

function trafficOf(friends: Friends, settings = ''): SocialTraffic {
  const context = { friends, seed: 1, edgeCount: 1, segmentSeconds: 1, objectSize: 1 };
  return workloads.choose(`sonetor${settings}`).create(context).social as SocialTraffic;
}

/** Each object's share of the requests, the largest first. */
function sharesOf(friends: Friends, alpha: number, social: number): Float64Array {
  const traffic = trafficOf(friends, `:objects=${OBJECTS}:alpha=${alpha}:social=${social}:visitshift=0:rounds=3`);
  const counts = new Float64Array(OBJECTS);
  const listener = { published() {}, requested: (_user: number, object: number) => counts[object - 1]++ };
  for (const activity of traffic.activities()) traffic.timelines.act(activity, listener);
  const total = counts.reduce((sum, count) => sum + count, 0);
  return counts
    .map((count) => count / total)
    .sort()
    .reverse();
}

function objectsFor(share: number, shares: Float64Array): number {
  let sum = 0;
  return (
    1 +
    shares.findIndex((one) => {
      sum += one;
      return sum >= share;
    })
  );
}

/** The likeliest Mandelbrot shift, among powers of two. At each the likelihood has one peak in the exponent. */
function fittedShift(shares: Float64Array): number {
  let best = { shift: 0, fit: Number.NEGATIVE_INFINITY };
  for (let shift = 0; shift <= 16_384; shift = 2 * shift || 1) {
    const logs = shares.map((_, place) => Math.log((place + 1 + shift) / (1 + shift)));
    const meanLog = shares.reduce((sum, share, place) => sum + share * logs[place], 0);
    const fitAt = (alpha: number) =>
      -alpha * meanLog - Math.log(logs.reduce((sum, log) => sum + Math.exp(-alpha * log), 0));
    let [low, high] = [0, 64];
    while (high - low > 0.002) {
      const middle = (low + high) / 2;
      if (fitAt(middle + 0.0005) > fitAt(middle)) low = middle;
      else high = middle;
    }
    if (fitAt(low) > best.fit) best = { shift, fit: fitAt(low) };
  }
  return best.shift;
}

/** 6.4.1 and Appendix A: the size of SONETOR's traces, and how social traffic narrows what is popular. */
export async function popularityShift(runner: Runner): Promise<Finding[]> {
  const top = zipfShare(1, OBJECTS, 0.65);
  const unshifted = Float64Array.from({ length: OBJECTS }, (_, place) => (place + 1) ** -0.65 * top);
  const activities = (name: string, friends: Friends, published: number) =>
    near(`6.4.1, ${name}: activities`, published, trafficOf(friends).activities().length, 0.1 * published);
  const findings = [
    activities('LastFM', await loadFriends(LAST_FM, 1), 25_547),
    near('A.2, α 0.65, no social traffic: objects that draw 90%', 7466, objectsFor(0.9, unshifted), 75),
  ];
  if (runner.quick) return findings;
  const friends = await loadFriends(facebook(runner), 1);
  findings.push(activities('Facebook', friends, 56_000));
  for (const [alpha, shrunk, ignored] of [
    [0.65, 16, 30],
    [1.1, 29, 55],
  ]) {
    const mixes = [0, 0.1, 0.5, 1].map((social) => sharesOf(friends, alpha, social));
    const [none, tenth, , all] = mixes.map((shares) => objectsFor(0.9, shares));
    const unasked = (100 * mixes[3].filter((share) => share === 0).length) / OBJECTS;
    const shifts = mixes.slice(1).map(fittedShift);
    const percent = { unit: '%' };
    findings.push(
      claim(
        `A.2, α ${alpha}, all social: what is left of the 90% set`,
        `less (${shrunk}%)`,
        (100 * all) / none,
        all < none,
        percent,
      ),
      claim(
        `A.2, α ${alpha}, all social: objects never asked for`,
        `many (${ignored}%)`,
        unasked,
        unasked > 10,
        percent,
      ),
      claim(
        `A.3, α ${alpha}, a tenth social: what is left of the 90% set`,
        'less',
        (100 * tenth) / none,
        tenth < none,
        percent,
      ),
      claim(
        `Table A.3, α ${alpha}, all social: the fitted shift`,
        'rises with the social share',
        shifts[2],
        shifts[0] <= shifts[1] && shifts[1] < shifts[2],
      ),
    );
  }
  return findings;
}
