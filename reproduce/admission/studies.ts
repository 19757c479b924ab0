import type { Study } from '../study.js';
import { bernardini } from './bernardini.js';
import { fang } from './fang.js';
import { icarus } from './icarus.js';
import { williams } from './williams.js';

export const admissionStudies: Study[] = [icarus, fang, williams, bernardini];
