import { badOption } from '../../common/errors.js';
import { type Random, seededRandom } from '../../common/random.js';
import type { RequestTrace } from '../../traces/request-trace.js';
import { defineWorkload, type RequestSource, type WorkloadContext } from './workload.js';

class RecordedRequests implements RequestSource {
  readonly count: number;
  readonly from: RequestSource['from'];
  object = 0;
  size = 0;
  place = 0;
  private next = 0;
  private latestTime: number;
  private readonly places: Random;

  constructor(
    private readonly trace: RequestTrace,
    private readonly context: WorkloadContext,
    private readonly rate: number,
  ) {
    this.count = trace.objects.length;
    this.from = context.span ? 'clients' : 'edges';
    this.places = seededRandom(context.seed);
    this.latestTime = trace.times?.[0] ?? 0;
  }

  wait(): number {
    const { span } = this.context;
    if (span) return (span.end - span.start) / this.count;
    if (!this.trace.times) return 1 / this.rate;
    const wait = Math.max(0, this.trace.times[this.next] - this.latestTime);
    this.latestTime += wait;
    return wait;
  }

  draw(): void {
    this.place = this.places();
    this.object = this.trace.objects[this.next++];
    this.size = this.trace.sizes?.[this.object] ?? this.context.objectSize;
  }
}

export const recorded = defineWorkload({
  name: 'recorded',
  summary: 'the requests of --requests in order, each from an edge or a present client drawn by the seed',
  parameters: { rate: { summary: 'requests a second, where nothing gives times', default: 100, min: 1e-6, max: 1e9 } },
  create(context, { rate }) {
    const { requestTrace } = context;
    if (!requestTrace) throw badOption('the recorded workload needs a request trace; give one with --requests');
    const notes = context.span && [
      'requests are spread evenly over the mobility trace, each from a client drawn by the seed',
    ];
    return { requests: () => new RecordedRequests(requestTrace, context, rate), notes };
  },
});
