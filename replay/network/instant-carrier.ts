import type { Carrier } from './carrier.js';
import type { Lanes } from './lanes.js';
import type { Network } from './network.js';
import type { Transfer } from './transfer.js';

/** Completes each transfer before the next begins. Delay is that of empty links. */
export class InstantCarrier implements Carrier {
  readonly nextTime = Number.POSITIVE_INFINITY;

  constructor(
    private readonly network: Network,
    private readonly lanes: Lanes,
  ) {}

  send(transfer: Transfer, now: number): void {
    const { network, lanes } = this;
    let step = 0;
    while (!network.finds(transfer, step)) step++;
    network.serve(transfer, step);
    let delay = lanes.accessRoundTrip(transfer.size);
    while (step-- > 0) {
      delay += lanes.roundTrip(transfer.lanes[step], transfer.size);
      network.pass(transfer, step);
    }
    network.close(transfer, now + delay);
  }

  branch(transfer: Transfer, _via: number, now: number): void {
    this.send(transfer, now);
  }

  step(): void {}

  awaits(): boolean {
    return false;
  }

  prefetchesTo(): number {
    return 0;
  }
}
