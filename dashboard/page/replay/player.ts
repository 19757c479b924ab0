import { messageOf } from '../../../common/errors.js';
import { formatBytes } from '../../../common/quantities.js';
import {
  type Answer,
  DASHBOARD_LIMITS,
  type Link,
  type Marks,
  type ReplayFrame,
  type ReplayOpening,
  type ReplayRequest,
  type UploadPiece,
} from '../../messages.js';
import { socket } from '../state/connection.js';
import { Signal } from '../state/signal.js';

const PIECE_BYTES = 500_000;
const MOST_SAMPLES = 600;
const { updateMilliseconds, uploadBytes } = DASHBOARD_LIMITS;

export interface Upload {
  kind: UploadPiece['kind'];
  file: File;
}

export interface PlayerState {
  /** What is being done before the first frame. */
  preparing?: string;
  error?: string;
  title?: string;
  opening?: ReplayOpening;
  frame?: ReplayFrame;
  links: Link[];
  /** Frames at even steps, for the charts. */
  samples: Pick<ReplayFrame, 'time' | 'sides'>[];
  isPlaying: boolean;
  speed: number;
  /** Set while the server cannot keep up with `speed`. */
  reachedSpeed?: number;
}

const AT_REST = { links: [], samples: [], isPlaying: false };

export const player = new Signal<PlayerState>({ ...AT_REST, speed: 60 });
export const marksOfSides = [0, 1].map(() => new Signal<Marks>({ moves: [], pushes: [] }));

/** Rises with each replay, so that the answers of an abandoned one are ignored. */
let run = 0;
let isStepping = false;

const change = (changes: Partial<PlayerState>) => player.set({ ...player.value, ...changes });

async function answered<Value>(asked: Promise<Answer<Value>>): Promise<Value> {
  const mine = run;
  const answer = await asked;
  if (mine !== run) throw new Error('abandoned');
  if ('error' in answer) throw new Error(answer.error);
  return answer.value;
}

async function guarded(work: () => Promise<void>): Promise<void> {
  const mine = run;
  await work().catch((error) => {
    if (mine === run) change({ error: messageOf(error), isPlaying: false, preparing: undefined });
  });
}

async function send(uploads: Upload[]): Promise<void> {
  const mine = run;
  const total = uploads.reduce((sum, { file }) => sum + file.size, 0);
  if (total > uploadBytes) throw new Error(`uploads can be at most ${formatBytes(uploadBytes)} in all; gzip the trace`);
  let sent = 0;
  for (const { kind, file } of uploads) {
    if (file.size === 0) throw new Error(`the file ${file.name} is empty`);
    for (let start = 0; start < file.size; start += PIECE_BYTES) {
      const bytes = await file.slice(start, start + PIECE_BYTES).arrayBuffer();
      if (mine !== run) throw new Error('abandoned');
      await answered(socket.emitWithAck('replayUpload', { kind, name: file.name, bytes }));
      sent += bytes.byteLength;
      change({ preparing: `Uploading: ${Math.round((100 * sent) / total)}%` });
    }
  }
}

function take(frame: ReplayFrame): void {
  const { samples, links, opening, isPlaying } = player.value;
  const span = opening ? opening.end - opening.start : 0;
  const isDue = samples.length < 2 || frame.time - samples[samples.length - 2].time >= span / MOST_SAMPLES;
  // The last sample is always the latest frame, and stays only once enough of the trace has passed.
  const kept = isDue ? samples : samples.slice(0, -1);
  const sides = frame.sides.map(({ figures }) => ({ figures, marks: { moves: [], pushes: [] } }));
  change({
    frame,
    links: frame.links ?? links,
    samples: [...kept, { time: frame.time, sides }],
    isPlaying: isPlaying && !frame.finished,
  });
  for (const [side, { marks }] of frame.sides.entries()) marksOfSides[side].set(marks);
}

async function keepStepping(): Promise<void> {
  const mine = run;
  let milliseconds = updateMilliseconds;
  while (mine === run && player.value.isPlaying) {
    const { speed, frame: last } = player.value;
    const began = performance.now();
    const frame = await answered(socket.emitWithAck('replayStep', (speed * Math.min(milliseconds, 1000)) / 1000));
    take(frame);
    // A finished replay has no more need of its thread.
    if (frame.finished) socket.emit('replayEnd', () => {});
    await new Promise((resolve) => setTimeout(resolve, began + updateMilliseconds - performance.now()));
    milliseconds = performance.now() - began;
    const reached = last && (1000 * (frame.time - last.time)) / milliseconds;
    if (mine === run) change({ reachedSpeed: reached && reached < speed / 2 && !frame.finished ? reached : undefined });
  }
}

export function setPlaying(isPlaying: boolean): void {
  change({ isPlaying });
  if (!isPlaying || isStepping) return;
  const mine = run;
  isStepping = true;
  void guarded(keepStepping).then(() => {
    if (mine === run) isStepping = false;
  });
}

export const setSpeed = (speed: number) => change({ speed });

export function endReplay(): Promise<void> {
  run++;
  isStepping = false;
  player.set({ ...AT_REST, speed: player.value.speed });
  return new Promise((resolve) => (socket.connected ? socket.emit('replayEnd', resolve) : resolve()));
}

export function startReplay(request: ReplayRequest, uploads: Upload[]): Promise<void> {
  const ended = endReplay();
  const traces = uploads.filter(({ kind }) => kind === 'trace');
  change({
    preparing: 'Starting…',
    title: request.trace ?? (traces.length > 1 ? `${traces.length} files` : traces[0]?.file.name),
  });
  return guarded(async () => {
    if (!socket.connected) throw new Error('there is no connection to the server');
    await answered(ended.then(() => ({ value: null })));
    await send(uploads);
    change({ preparing: 'Reading the trace…' });
    change({ opening: await answered(socket.emitWithAck('replayStart', request)), preparing: undefined });
    setPlaying(true);
  });
}

socket.on('disconnect', (reason) => {
  const { opening, preparing, frame } = player.value;
  if (reason.startsWith('io ')) return void endReplay();
  if ((!opening && !preparing) || frame?.finished) return;
  run++;
  change({ error: 'the connection was lost, and the replay with it', isPlaying: false, preparing: undefined });
});
