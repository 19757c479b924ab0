import { Piscina } from 'piscina';
import { packagePath } from '../../common/package-path.js';
import { failureOf, type Perform } from './task.js';

const PROGRESS_EVERY_MS = 250;

/** Plays tasks in threads, which start as they are needed. A thread that dies fails its own run and is replaced. */
export class ThreadPool {
  private readonly threads: Piscina;

  constructor(size: number) {
    this.threads = new Piscina({
      filename: packagePath('dist/replay/sweep/thread.js'),
      minThreads: 0,
      maxThreads: size,
      // Long enough that a thread keeps the files it has read from one run to the next.
      idleTimeout: 60_000,
    });
    // A thread that dies between tasks costs no run.
    this.threads.on('error', () => {});
  }

  readonly perform: Perform = async (task, onProgress, signal) => {
    const progress = new Float32Array(new SharedArrayBuffer(4));
    const timer = setInterval(() => onProgress(progress[0]), PROGRESS_EVERY_MS);
    try {
      return await this.threads.run({ task, progress }, { signal });
    } catch (error) {
      signal?.throwIfAborted();
      return failureOf(error);
    } finally {
      clearInterval(timer);
    }
  };

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
