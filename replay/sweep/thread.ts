import { type Outcome, Performer, type Task } from './task.js';

const performer = new Performer();

/** What piscina calls in each thread. `progress` is memory shared with the caller. */
export default function performInThread({ task, progress }: { task: Task; progress: Float32Array }): Promise<Outcome> {
  return performer.perform(task, (share) => {
    progress[0] = share;
  });
}
