import { badOption } from '../../common/errors.js';
import { type Random, seededRandom } from '../../common/random.js';
import { type JoinedRequests, joinRequests } from '../../traces/join-requests.js';
import type { MobilityTrace } from '../../traces/mobility-trace.js';
import type { RequestTrace } from '../../traces/request-trace.js';
import { defineWorkload, type RequestSource, type WorkloadContext } from './workload.js';

class RecordedRequests implements RequestSource {
  readonly count: number;
  readonly from: RequestSource['from'];
  object = 0;
  size = 0;
  place = 0;
  client: number | undefined = undefined;
  private next = 0;
  private latestTime: number | undefined = undefined;
  private readonly places: Random;
  private readonly objects: Int32Array;
  private readonly sizes: Float64Array | undefined;

  constructor(
    private readonly trace: RequestTrace,
    private readonly joined: JoinedRequests | undefined,
    private readonly context: WorkloadContext,
    private readonly rate: number,
  ) {
    this.count = trace.objects.length;
    this.objects = trace.objects;
    this.sizes = trace.sizes;
    this.from = joined ? 'clients' : 'edges';
    this.places = seededRandom(context.seed);
  }

  wait(): number {
    const { times } = this.joined ?? this.trace;
    if (!times) return 1 / this.rate;
    this.latestTime ??= this.context.mobilityTrace?.times[0] ?? times[0];
    const wait = Math.max(0, times[this.next] - this.latestTime);
    this.latestTime += wait;
    return wait;
  }

  draw(): void {
    if (this.context.edgeCount > 1) this.place = this.places();
    this.client = this.joined?.clients[this.next];
    this.object = this.objects[this.next++];
    this.size = this.sizes?.[this.object] || this.context.objectSize;
  }
}

/** Every run of an experiment makes its workload anew, from the same two traces. */
const joins = new WeakMap<RequestTrace, { mobility: MobilityTrace; settings: string; joined: JoinedRequests }>();

function joinOnce(requests: RequestTrace, mobility: MobilityTrace, { seed, gap }: WorkloadContext): JoinedRequests {
  const settings = `${seed} ${gap}`;
  const known = joins.get(requests);
  if (known?.mobility === mobility && known.settings === settings) return known.joined;
  const joined = joinRequests(requests, mobility, { seed, gap });
  joins.set(requests, { mobility, settings, joined });
  return joined;
}

export const recorded = defineWorkload({
  name: 'recorded',
  summary: 'the requests of --requests, each from its own client where --mobility has it, else as drawn by the seed',
  parameters: { rate: { summary: 'requests a second, where nothing gives times', default: 100, min: 1e-6, max: 1e9 } },
  create(context, { rate }) {
    const { requestTrace, mobilityTrace } = context;
    if (!requestTrace) throw badOption('the recorded workload needs a request trace; give one with --requests');
    const joined = mobilityTrace && joinOnce(requestTrace, mobilityTrace, context);
    return {
      requests: () => new RecordedRequests(requestTrace, joined, context, rate),
      notes: joined?.notes,
      warnings: joined?.warnings,
    };
  },
});
