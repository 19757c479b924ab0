import { badOption, InputError } from '../common/errors.js';
import type { Capacity } from '../common/quantities.js';
import { mix32 } from '../common/random.js';
import { suggest } from '../common/suggest.js';
import { type AdmissionFactory, admissionByNode } from '../placement/admission/by-node.js';
import type { Answer } from '../placement/admission.js';
import { admissions } from '../placement/admissions.js';
import type { Strategy } from '../placement/strategy.js';
import type { CheckedScenario } from './scenario.js';
import { TIERS, type Topology, tiersOf } from './topology/topology.js';

const MOST_VOLATILE = 255;
const NAMES_SUGGESTED = 50;

type Given = NonNullable<CheckedScenario['nodes']>;

/** A scenario's `nodes`: what a tier or a single node has in place of the run's own settings. */
export class NodeSettings {
  private readonly byNode: Given[string][];
  private readonly factories = new Map<string | undefined, AdmissionFactory>();

  constructor(
    given: Given,
    topology: Topology,
    private readonly seed: number,
  ) {
    const entries = new Map(Object.entries(given));
    const known: string[] = [...TIERS, ...topology.names];
    for (const [name, { admission }] of entries) {
      if (!known.includes(name)) {
        const cause = `nodes: no tier or node is called ${JSON.stringify(name)}; ${suggest(name, known.slice(0, NAMES_SUGGESTED))}`;
        throw new InputError('ROAMCACHE_UNKNOWN_NAME', cause);
      }
      if (admission !== undefined) this.factories.set(admission, admissions.choose(admission).create);
    }
    this.byNode = tiersOf(topology).map((tier, node) => ({
      ...entries.get(tier),
      ...entries.get(topology.names[node]),
    }));
  }

  get systems(): Map<number, string> {
    return new Map(this.byNode.flatMap(({ system }, node) => (system === undefined ? [] : [[node, system]])));
  }

  sizes({ unit }: Capacity): Map<number, number> {
    const sizes = new Map<number, number>();
    for (const [node, { cacheSize }] of this.byNode.entries()) {
      if (cacheSize === undefined) continue;
      if (cacheSize.amount > 0 && cacheSize.unit !== unit) {
        throw badOption(`a cacheSize under nodes counts ${cacheSize.unit}, while the other caches count ${unit}`);
      }
      sizes.set(node, cacheSize.amount);
    }
    return sizes;
  }

  appliedTo(strategy: Strategy): Strategy {
    if (this.factories.size === 0 && this.byNode.every(({ volatility }) => volatility === undefined)) return strategy;
    const rules = this.byNode.map(({ admission, volatility }) => ({
      admission: this.factories.get(admission) ?? strategy.admission,
      volatility,
    }));
    // No trace says how often its objects change, so the byte is drawn.
    const salt = mix32(this.seed + 1);
    const volatilityOf = ({ realTime, object }: Answer) => (realTime ? MOST_VOLATILE : mix32(object ^ salt) >>> 24);
    return { ...strategy, admission: admissionByNode(rules, volatilityOf) };
  }
}
