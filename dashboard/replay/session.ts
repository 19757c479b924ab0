import { once } from 'node:events';
import { appendFile, mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { badOption } from '../../common/errors.js';
import { packagePath } from '../../common/package-path.js';
import { formatBytes } from '../../common/quantities.js';
import type { Scenario } from '../../replay/scenario.js';
import { type Answer, DASHBOARD_LIMITS, type ReplayFrame, type ReplayOpening, type UploadPiece } from '../messages.js';

const HEAP_MEGABYTES = 512;
const ANSWER_SECONDS = 90;

/** File systems take 255 bytes, and a character has up to four. */
const NAME_CHARACTERS = 60;

/** The last part of a browser's name for a file, with nothing that could lead out of a folder. */
function safeBaseName(name: string): string {
  const base = name.replace(/^.*[/\\]/s, '').replace(/[\p{C}<>"|?*]/gu, '_');
  const fitting = Buffer.byteLength(base) > 4 * NAME_CHARACTERS ? [...base].slice(-NAME_CHARACTERS).join('') : base;
  return /^[. ]*$/.test(fitting) ? 'upload' : fitting;
}

/** One browser's replay: its uploads, and the thread that plays them. It takes one request at a time. */
export class ReplaySession {
  private folder: string | undefined;
  private readonly files: (Omit<UploadPiece, 'bytes'> & { path: string })[] = [];
  private uploadedBytes = 0;
  private worker: Worker | undefined;
  private work: Promise<unknown> | undefined;
  private readonly ended = new AbortController();

  upload({ kind, name, bytes }: UploadPiece & { bytes: Uint8Array }): Promise<null> {
    return this.alone(async () => {
      const { uploadBytes, uploadFiles } = DASHBOARD_LIMITS;
      if (this.worker) throw badOption('this replay has already begun');
      this.uploadedBytes += bytes.length;
      if (this.uploadedBytes > uploadBytes)
        throw badOption(`uploads can be at most ${formatBytes(uploadBytes)} in all; gzip the trace`);
      this.folder ??= await mkdtemp(join(tmpdir(), 'roamcache-replay-'));
      let file = this.files.find((one) => one.kind === kind && one.name === name);
      if (!file) {
        // A folder each, since two files can have one base name.
        file = { kind, name, path: join(this.folder, String(this.files.length), safeBaseName(name)) };
        if (this.files.push(file) > uploadFiles) throw badOption(`a replay takes at most ${uploadFiles} files`);
        await mkdir(dirname(file.path));
      }
      await appendFile(file.path, bytes);
      return null;
    });
  }

  /** A scenario that names no trace plays the uploads. */
  start(scenario: Scenario): Promise<ReplayOpening> {
    return this.alone(async () => {
      if (this.worker) throw badOption('this replay has already begun');
      const pathsOf = (kind: string) => this.files.filter((file) => file.kind === kind).map(({ path }) => path);
      const uploads = { mobility: pathsOf('trace'), aps: pathsOf('aps')[0] };
      if (!scenario.mobility && uploads.mobility.length === 0) throw badOption('choose a trace, or upload one');
      this.worker = new Worker(packagePath('dist/dashboard/replay/worker.js'), {
        resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES },
        // The server's own flags, a larger heap among them, are not for this thread; nor are its secrets.
        execArgv: [],
        env: {},
      });
      // An error reaches whoever awaits an answer. With nobody waiting, it must not end the server.
      this.worker.on('error', () => {});
      const opening = await this.ask<ReplayOpening>(scenario.mobility ? scenario : { ...scenario, ...uploads });
      await this.removeUploads();
      const named = (texts: string[]) => texts.map((text) => this.withGivenNames(text));
      const skippedRows = opening.skippedRows.map((rows) => ({ ...rows, examples: named(rows.examples) }));
      return { ...opening, skippedRows, warnings: named(opening.warnings) };
    });
  }

  step(seconds: number): Promise<ReplayFrame> {
    return this.alone(() => this.ask(seconds));
  }

  async close(): Promise<void> {
    this.ended.abort(badOption('the replay was ended'));
    await this.work?.catch(() => {});
    await this.worker?.terminate();
    await this.removeUploads();
  }

  /** A page knows its files by its own names, and has no business with the server's paths. */
  private withGivenNames(message: string): string {
    return this.files.reduce((text, { path, name }) => text.replaceAll(path, () => name), message);
  }

  private async removeUploads(): Promise<void> {
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }

  private async alone<Value>(task: () => Promise<Value>): Promise<Value> {
    if (this.work) throw badOption('the replay is still busy with the last request');
    const work = task();
    this.work = work;
    try {
      return await work;
    } finally {
      this.work = undefined;
    }
  }

  private async ask<Value>(message: Scenario | number): Promise<Value> {
    if (!this.worker) throw badOption('this replay has not begun');
    const impatience = setTimeout(
      () => this.ended.abort(badOption(`the trace took over ${ANSWER_SECONDS} s; use roamcache replay`)),
      1000 * ANSWER_SECONDS,
    );
    this.worker.postMessage(message);
    const [answer]: Answer<Value>[] = await once(this.worker, 'message', { signal: this.ended.signal })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'ERR_WORKER_OUT_OF_MEMORY')
          throw badOption(`the trace needs over ${HEAP_MEGABYTES} MB of memory; use roamcache replay`);
        throw this.ended.signal.aborted ? this.ended.signal.reason : error;
      })
      .finally(() => clearTimeout(impatience));
    if ('value' in answer) return answer.value;
    throw badOption(this.withGivenNames(answer.error));
  }
}
