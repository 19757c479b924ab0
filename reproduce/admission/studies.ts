import type { Study } from '../study.js';

export const admissionStudies: Study[] = [];
