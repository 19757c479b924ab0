import { Registry } from '../common/registry.js';
import { betw } from './admission/betw.js';
import { cachePop } from './admission/cachepop.js';
import { lcd } from './admission/lcd.js';
import { lce } from './admission/lce.js';
import { none } from './admission/none.js';
import { probCache } from './admission/probcache.js';
import { randomAdmission } from './admission/random.js';

/** Each is also a strategy of the same name. */
export const admissionDefinitions = [none, lce, lcd, randomAdmission, betw, probCache, cachePop];

export const admissions = new Registry('admission policy', admissionDefinitions);
