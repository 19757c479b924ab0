import { Registry } from '../common/registry.js';
import { relocationManagers } from './relocation/definitions.js';
import { replicationManagers } from './replication/definitions.js';

export const managers = new Registry('management policy', [...relocationManagers, ...replicationManagers]);
