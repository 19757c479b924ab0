const MAX_RUNNING = 16;
/** How many seconds' worth of the rate may be spent at once. */
const BURST_SECONDS = 1;
/** Lets work on spare rate go on without a wait after every piece. */
const SPARE_BURST_MS = 100;

type Task = () => Promise<void>;

/**
 * Runs prefetches a few at a time and within a byte rate. Sizes are known only afterwards, so bytes are charged as
 * they have come, and a debt holds back the next task.
 */
export class PrefetchQueue {
  private readonly waiting: Task[] = [];
  private running = 0;
  /** When the bytes charged so far will have been earned, on the clock of `performance.now`. */
  private paidUpAt = 0;
  /** The same with the bytes of spare work, which never hold back a task. */
  private allPaidUpAt = 0;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly bytesPerSecond: number) {}

  /** `task` must not reject. */
  add(task: Task, isUrgent: boolean): void {
    if (isUrgent) this.waiting.unshift(task);
    else this.waiting.push(task);
    this.startWhatMay();
  }

  charge(bytes: number): void {
    this.paidUpAt = Math.max(this.paidUpAt, performance.now()) + (bytes / this.bytesPerSecond) * 1000;
    this.chargeSpare(bytes);
  }

  /** Whether no task is waiting and the rate has something left over. */
  get hasSpareRate(): boolean {
    return this.waiting.length === 0 && this.allPaidUpAt - performance.now() <= SPARE_BURST_MS;
  }

  chargeSpare(bytes: number): void {
    this.allPaidUpAt = Math.max(this.allPaidUpAt, performance.now()) + (bytes / this.bytesPerSecond) * 1000;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  private startWhatMay(): void {
    clearTimeout(this.timer);
    while (!this.isClosed && this.running < MAX_RUNNING && this.waiting.length > 0) {
      const wait = this.paidUpAt - performance.now() - BURST_SECONDS * 1000;
      if (wait > 0) {
        this.timer = setTimeout(() => this.startWhatMay(), Math.min(wait, 60_000));
        return;
      }
      this.running++;
      void this.waiting
        .shift()?.()
        .finally(() => {
          this.running--;
          this.startWhatMay();
        });
    }
  }
}
