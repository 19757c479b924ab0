import type { Admission, AdmissionContext, Answer } from '../admission.js';

export type AdmissionFactory = (context: AdmissionContext) => Admission;

export interface NodeRule {
  admission: AdmissionFactory;
  /** The node admits only objects of a lower volatility (Williams). */
  volatility?: number;
}

/** A policy of its own for each node. Nodes with the same factory share one instance, as a whole network would. */
export function admissionByNode(
  rules: readonly NodeRule[],
  volatilityOf: (answer: Answer) => number,
): AdmissionFactory {
  return (context) => {
    const instances = new Map([...new Set(rules.map((rule) => rule.admission))].map((make) => [make, make(context)]));
    const all = [...instances.values()];
    const byNode = rules.map((rule) => instances.get(rule.admission) as Admission);
    return {
      lookedUp: (node, object, hit) => byNode[node].lookedUp?.(node, object, hit),
      stored: (node, object, size) => byNode[node].stored?.(node, object, size),
      dropped: (node, object) => byNode[node].dropped?.(node, object),
      served(answer) {
        for (const admission of all) admission.served?.(answer);
      },
      published(user, object, size) {
        for (const admission of all) admission.published?.(user, object, size);
      },
      admits(answer, step) {
        const node = answer.nodeAt(step);
        const { volatility } = rules[node];
        return (volatility === undefined || volatilityOf(answer) < volatility) && byNode[node].admits(answer, step);
      },
    };
  };
}
