import { chooseStrategy } from '../../placement/axes.js';
import type { NodeStore } from '../../placement/node-store.js';
import type { Settings } from '../options.js';

/** An elastic mobile part holds at least this many of its largest piece: one being read, and those on either side. */
const LEAST_MOBILE_PIECES = 3;

/** Moves the line between the regular part and the mobile one. */
export class Split {
  /** What the regular part holds, whatever pieces come, while nothing is reserved. */
  readonly assuredRegularBytes: number;
  private readonly isElastic: boolean;
  private leastMobileBytes = 0;
  private readonly reserved = { byServer: 0, forPeers: 0 };

  constructor(
    private readonly policy: NodeStore,
    { strategy, admission, cacheBytes, maxObjectBytes }: Settings,
  ) {
    this.isElastic = policy.mobile?.capacity === 0;
    const { mobileShare = 0 } = chooseStrategy(strategy, { admission }).strategy;
    const forLargestPieces = this.isElastic ? Math.min(LEAST_MOBILE_PIECES * maxObjectBytes, cacheBytes / 2) : 0;
    this.assuredRegularBytes = cacheBytes - Math.ceil(Math.max(mobileShare * cacheBytes, forLargestPieces));
  }

  reserve(bytes: number): void {
    this.reserved.byServer = bytes;
    this.resize();
  }

  /** Room for what other agents order, which the server knows nothing of. */
  reserveForPeers(bytes: number): void {
    this.reserved.forPeers = bytes;
    this.resize();
  }

  /** The server reserves by estimates, and not at all while it is away; a piece's real size is known only here. */
  makeMobileRoomFor(weight: number): void {
    if (!this.isElastic || LEAST_MOBILE_PIECES * weight <= this.leastMobileBytes) return;
    this.leastMobileBytes = LEAST_MOBILE_PIECES * weight;
    this.resize();
  }

  private resize(): void {
    this.policy.reserve(Math.max(this.reserved.byServer + this.reserved.forPeers, this.leastMobileBytes));
  }
}
