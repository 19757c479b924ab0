import { NONE } from '../common/ids.js';
import type { Manager } from '../placement/manager.js';
import type { PlacementControl } from '../placement/network-view.js';
import type { World } from './world.js';

/** Carries out placement orders in the simulated network. The world is asked for late, since its caches need this. */
export function placementControl(worldOf: () => World): PlacementControl {
  return {
    place(node, object, size, via = NONE) {
      const { network, carrier, clock } = worldOf();
      if (network.stores[node].refresh(object)) return;
      // Sent even if the object is on its way there, since admission may decline that answer. The two then merge.
      carrier.send(network.open(node, object, size, false, 'placement', via), clock.now);
    },
    remove: (node, object) => void worldOf().network.stores[node].delete(object),
  };
}

/** Tells a manager of demand, and has it review the caches for as long as anything else is going on. */
export function driveManager(manager: Manager, { network, clock }: World): void {
  network.onDemand = (edge, object, size) => manager.demanded(edge, object, size, 1, clock.now);
  const alarm = clock.alarm(() => {
    if (clock.nextTime === Number.POSITIVE_INFINITY) return;
    manager.review(clock.now);
    clock.set(alarm, clock.now + manager.period);
  });
  clock.set(alarm, clock.now + manager.period);
}
