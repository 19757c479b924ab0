import type { Study } from '../study.js';
import { managementStudy } from './management-study.js';
import { opportunisticStudy } from './opportunistic-study.js';
import { planningStudy } from './planning-study.js';
import { routingStudy } from './routing-study.js';

export const replicationStudies: Study[] = [planningStudy, managementStudy, opportunisticStudy, routingStudy];
