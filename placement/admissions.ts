import { Registry } from '../common/registry.js';
import { adaptive } from './admission/adaptive.js';
import { betw } from './admission/betw.js';
import { cachePop } from './admission/cachepop.js';
import { cl4m } from './admission/cl4m.js';
import { ffc, tfc, wfc } from './admission/filter-first.js';
import { lcd } from './admission/lcd.js';
import { lce } from './admission/lce.js';
import { magic } from './admission/magic.js';
import { mpc } from './admission/mpc.js';
import { none } from './admission/none.js';
import { probCache } from './admission/probcache.js';
import { randomAdmission } from './admission/random.js';
import { sacs } from './admission/sacs.js';

/** Each is also a strategy of the same name. */
export const admissionDefinitions = [
  none,
  lce,
  lcd,
  randomAdmission,
  betw,
  cl4m,
  probCache,
  cachePop,
  adaptive,
  ffc,
  tfc,
  wfc,
  mpc,
  magic,
  sacs,
];

export const admissions = new Registry('admission policy', admissionDefinitions);
