import type { RoutingFactory } from '../routing.js';

export const edgeOnly: RoutingFactory = () => ({ consults: (_node, step) => step === 0 });
