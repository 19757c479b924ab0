import type { Study } from '../study.js';

export const relocationStudies: Study[] = [];
