import type { Format, FormatKind } from './format.js';
import { accessPointCsv } from './readers/access-point-csv.js';
import { accessPointGeoJson } from './readers/access-point-geojson.js';
import { associationCsv } from './readers/association-csv.js';
import { keyLines } from './readers/key-lines.js';
import { oracleGeneral } from './readers/oracle-general.js';
import { radiusDetail } from './readers/radius-detail.js';
import { syslog } from './readers/syslog.js';
import { trackGeoJson } from './readers/track-geojson.js';
import { trackText } from './readers/track-text.js';
import { umass } from './readers/umass.js';

/** Every input format. The first that recognises a file reads it, so the less particular ones come last. */
export const formats: readonly Format<FormatKind>[] = [
  oracleGeneral,
  trackGeoJson,
  accessPointGeoJson,
  radiusDetail,
  syslog,
  umass,
  associationCsv,
  trackText,
  accessPointCsv,
  keyLines,
];
