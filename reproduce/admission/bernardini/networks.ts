import type { Runner } from '../runner.js';

/** The thesis gives no links, only each network's nodes and mean degree (Table 5.2). These are drawn to match. */
export const STAND_INS = {
  Abilene: 'generated:caches=11:degree=2.54:shape=even',
  Tiger: 'generated:caches=22:degree=3.6:shape=even',
  GEANT: 'generated:caches=22:degree=3.4:shape=even',
  DTelekom: 'generated:caches=68:degree=10.38',
  Level3: 'generated:caches=46:degree=11.65',
};

export function abilene(runner: Runner): string {
  return runner.dataSet('topologies/Abilene.graphml', 'a synthetic graph of its size stands in') ?? STAND_INS.Abilene;
}

export const LAST_FM = 'scale-free:users=1896:degree=13.4';

export function facebook(runner: Runner): string {
  const file = runner.dataSet('social/facebook_combined.txt', 'a synthetic graph of its size stands in');
  return file ?? 'scale-free:users=4039:degree=43.7';
}

/** The thesis leaves much unstated, so a share counts as agreeing within this. */
export const ROUGHLY = 0.05;
