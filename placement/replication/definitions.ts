import type { Definition } from '../../common/registry.js';
import type { Manager, ManagerContext } from '../manager.js';
import type { Routing, RoutingContext } from '../routing.js';
import type { Strategy } from '../strategy.js';

export const replicationManagers: Definition<Manager, ManagerContext>[] = [];
export const replicationRoutings: Definition<Routing, RoutingContext>[] = [];
export const replicationStrategies: Definition<Strategy, void>[] = [];
