export { loopTracks } from './tracks/loop-tracks.js';
export { readTracks } from './tracks/read-tracks.js';
export type { Track } from './tracks/track.js';
export { tracksToTrace } from './tracks/tracks-to-trace.js';
