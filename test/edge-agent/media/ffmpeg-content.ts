import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';

const hls = (segmentSeconds, live, window, flags = []) => [
  ...['-f', 'hls', '-hls_time', `${segmentSeconds}`, '-hls_flags', ['independent_segments', ...flags].join('+')],
  ...(live ? ['-hls_list_size', `${window}`] : ['-hls_playlist_type', 'vod']),
];
const dash = (segmentSeconds, live, window) => [
  ...['-f', 'dash', '-seg_duration', `${segmentSeconds}`],
  // The extra window keeps old segments on disk, as HLS does.
  ...(live ? ['-window_size', `${window}`, '-extra_window_size', '100000'] : []),
];
const FMP4 = ['-hls_segment_type', 'fmp4'];

/** For each layout: the manifest a player opens, and ffmpeg's output options. */
const LAYOUTS = {
  'hls-ts': ['index.m3u8', (...pace) => [...hls(...pace), '-hls_segment_filename', 'seg%03d.ts', 'index.m3u8']],
  'hls-fmp4': [
    'index.m3u8',
    (...pace) => [...hls(...pace), ...FMP4, '-hls_segment_filename', 'seg%d.m4s', 'index.m3u8'],
  ],
  'hls-single-file': [
    'index.m3u8',
    (...pace) => [...hls(...pace, ['single_file']), ...FMP4, '-hls_segment_filename', 'all.mp4', 'index.m3u8'],
  ],
  'hls-separate-audio': [
    'master.m3u8',
    (...pace) => [
      ...hls(...pace),
      ...FMP4,
      ...['-var_stream_map', 'v:0,agroup:sound,name:video a:0,agroup:sound,name:audio,default:yes'],
      ...['-master_pl_name', 'master.m3u8', '-hls_fmp4_init_filename', '%v-init.mp4'],
      ...['-hls_segment_filename', '%v-%d.m4s', '%v.m3u8'],
    ],
  ],
  'dash-number': ['index.mpd', (...pace) => [...dash(...pace), '-use_timeline', '0', 'index.mpd']],
  'dash-timeline': ['index.mpd', (...pace) => [...dash(...pace), 'index.mpd']],
  'dash-time': [
    'index.mpd',
    (...pace) => [
      ...dash(...pace),
      // With an edit list the first audio file is named for a negative time, which the manifest gives as zero.
      ...['-avoid_negative_ts', 'make_non_negative', '-format_options', 'use_editlist=0'],
      ...['-media_seg_name', 'chunk-stream$RepresentationID$-$Time$.m4s', 'index.mpd'],
    ],
  ],
  'dash-list': ['index.mpd', (...pace) => [...dash(...pace), '-use_template', '0', 'index.mpd']],
  'dash-single-file': ['index.mpd', (...pace) => [...dash(...pace), '-single_file', '1', 'index.mpd']],
};

/**
 * Starts ffmpeg writing a tiny H.264 and AAC test stream into `folder`, in one of the layouts above.
 * A live stream is written at `speed` times real time and lists its last `window` segments.
 * Gives the manifest's file name, a promise of ffmpeg's end, and `stop`, which must be awaited if it may still run.
 * `conclude` ends a live stream properly, with a last manifest that says so.
 */
export function startContent(
  folder,
  layout,
  { seconds = 6, segmentSeconds = 1, live = false, speed = 1, window = 4 } = {},
) {
  const [manifest, output] = LAYOUTS[layout];
  const input = (source) => [...(live ? ['-readrate', `${speed}`] : []), '-f', 'lavfi', '-i', `${source}:d=${seconds}`];
  mkdirSync(folder, { recursive: true });
  const ffmpeg = spawn(
    'ffmpeg',
    [
      ...['-nostdin', '-loglevel', 'error', ...input('testsrc=s=64x48:r=10'), ...input('sine=f=440:r=48000')],
      ...['-map', '0:v', '-map', '1:a', '-c:v', 'libx264', '-preset', 'ultrafast', '-tune', 'zerolatency'],
      ...['-pix_fmt', 'yuv420p', '-threads', '1', '-g', `${10 * segmentSeconds}`, '-sc_threshold', '0'],
      ...['-b:v', '60k', '-c:a', 'aac', '-b:a', '32k', ...output(segmentSeconds, live, window)],
    ],
    { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] },
  );
  let complaints = '';
  ffmpeg.stderr.on('data', (text) => {
    complaints += text;
  });
  const finished = new Promise((resolve, reject) => {
    ffmpeg.on('error', reject);
    ffmpeg.on('close', (code) =>
      code === 0 || ffmpeg.killed ? resolve(undefined) : reject(new Error(`ffmpeg failed: ${complaints}`)),
    );
  });
  const stop = () => {
    ffmpeg.kill('SIGKILL');
    return finished;
  };
  const conclude = () => {
    ffmpeg.kill('SIGINT');
    return finished;
  };
  return { manifest, finished, stop, conclude };
}

/** Writes a whole on-demand stream and gives its manifest's file name. */
export async function makeContent(folder, layout, options = {}) {
  const { manifest, finished } = startContent(folder, layout, options);
  await finished;
  return manifest;
}
