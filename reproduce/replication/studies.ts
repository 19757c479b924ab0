import type { Study } from '../study.js';

export const replicationStudies: Study[] = [];
