import { admissionStudies } from './admission/studies.js';
import { relocationStudies } from './relocation/studies.js';
import { replicationStudies } from './replication/studies.js';

export const studies = [...admissionStudies, ...relocationStudies, ...replicationStudies];
