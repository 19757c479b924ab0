import type { Format, FormatKind } from './format.js';
import { accessPointCsv } from './readers/access-point-csv.js';
import { accessPointGeoJson } from './readers/access-point-geojson.js';
import { associationCsv, associationJsonLines, associationPolls } from './readers/association-table.js';
import { bonnMotion } from './readers/bonnmotion.js';
import { commonLog } from './readers/common-log.js';
import { dartmouth } from './readers/dartmouth.js';
import { gpx } from './readers/gpx.js';
import { keyLines } from './readers/key-lines.js';
import { ns2 } from './readers/ns2.js';
import { one } from './readers/one.js';
import { oracleGeneral } from './readers/oracle-general.js';
import { radiusDetail } from './readers/radius-detail.js';
import { agentLog, requestCsv, requestJsonLines } from './readers/request-table.js';
import { squid } from './readers/squid.js';
import { syslog } from './readers/syslog.js';
import { trackGeoJson } from './readers/track-geojson.js';
import { trackText } from './readers/track-text.js';
import { umass } from './readers/umass.js';

/** Every input format. The first that recognises a file reads it, so the less particular ones come last. */
export const formats: readonly Format<FormatKind>[] = [
  oracleGeneral,
  trackGeoJson,
  accessPointGeoJson,
  gpx,
  radiusDetail,
  syslog,
  commonLog,
  squid,
  umass,
  ns2,
  associationJsonLines,
  agentLog,
  associationCsv,
  associationPolls,
  one,
  bonnMotion,
  trackText,
  dartmouth,
  accessPointCsv,
  requestJsonLines,
  requestCsv,
  keyLines,
];
