import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { chromium } from 'playwright-core';

/** Just inside a test's own time limit, so that no player outlives a test that hangs. */
const LONGEST_PLAY_MILLISECONDS = 100_000;

// A player takes a manifest's URL and an abort signal, plays to the end, and gives `{ frames, errors }`.

/** Decodes every frame of picture and sound; as fast as it can, or at `speed` times real time. */
export const ffmpegPlayer =
  ({ speed = undefined, seconds = undefined } = {}) =>
  async (url, signal) => {
    const input = [
      '-nostdin',
      '-loglevel',
      'error',
      '-xerror',
      '-threads',
      '1',
      ...(speed ? ['-readrate', `${speed}`] : []),
    ];
    const length = seconds ? ['-frames:v', `${10 * seconds}`] : [];
    const output = ['-map', '0:v', '-map', '0:a', ...length, '-vsync', 'passthrough', '-f', 'framecrc', '-'];
    const playing = promisify(execFile)('ffmpeg', [...input, '-i', url, ...output]);
    // execFile's own `signal` sends SIGTERM, which a stuck ffmpeg ignores.
    const kill = () => playing.child.kill('SIGKILL');
    signal?.addEventListener('abort', kill);
    const limit = setTimeout(kill, LONGEST_PLAY_MILLISECONDS);
    const { stdout, stderr } = await playing.finally(() => clearTimeout(limit));
    return { frames: stdout.match(/^0,/gm)?.length ?? 0, errors: stderr.split('\n').filter(Boolean) };
  };

export const launchChromium = (executablePath) =>
  chromium.launch({
    executablePath,
    args: [
      ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
      ...['--disable-background-networking', '--disable-component-update'],
      // One renderer for all the players spares a small machine.
      '--process-per-site',
    ],
  });

/** Runs in the page. */
function playInPage({ url, speed, config }) {
  const video = document.body.appendChild(document.createElement('video'));
  const hls = new Hls(config);
  const errors = [];
  let frames = 0;
  return new Promise((resolve) => {
    hls.on(Hls.Events.ERROR, (_, { details, fatal }) => {
      // Running dry says only that the machine is busy.
      if (fatal || !/^buffer(?:Stalled|Nudge|SeekOver)/.test(details)) errors.push(details);
      if (fatal) resolve({ frames, errors });
    });
    // Chromium skips the decoding of frames that are late, so they are counted from the time played.
    video.onended = () => {
      frames = Math.round(10 * (video.currentTime - video.played.start(0)));
      resolve({ frames, errors });
    };
    hls.on(Hls.Events.BUFFERED_TO_END, () => {
      video.playbackRate = 4 * speed;
    });
    video.onerror = () => resolve({ frames, errors: [...errors, video.error.message] });
    video.muted = true;
    video.defaultPlaybackRate = speed;
    hls.loadSource(url);
    hls.attachMedia(video);
    video.play().catch((error) => errors.push(error.message));
  });
}

/** hls.js in a page of its own, on the stream's own host. Once it has loaded everything, it hurries to the end. */
export const hlsJsPlayer =
  (context, { speed = 1, config = {} } = {}) =>
  async (url, signal) => {
    const page = await context.newPage();
    signal.addEventListener('abort', () => page.close().catch(() => {}));
    await page.goto(new URL('player.html', url).href);
    await page.addScriptTag({ path: createRequire(import.meta.url).resolve('hls.js/dist/hls.min.js') });
    return page.evaluate(playInPage, { url, speed, config });
  };
