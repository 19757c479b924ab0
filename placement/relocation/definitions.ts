import type { Definition } from '../../common/registry.js';
import type { Manager, ManagerContext } from '../manager.js';
import type { Strategy } from '../strategy.js';

export const relocationManagers: Definition<Manager, ManagerContext>[] = [];
export const relocationStrategies: Definition<Strategy, void>[] = [];
