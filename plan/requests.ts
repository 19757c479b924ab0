import { withRoomFor } from '../common/arrays.js';
import { admissions } from '../placement/admissions.js';
import type { Strategy } from '../placement/strategy.js';

/** Who asked for what, as a replay played it: columns by request, in order of time. */
export interface Requests {
  times: Float64Array;
  edges: Int32Array;
  /** Dense ids. */
  objects: Int32Array;
  /** By object. */
  sizes: Float64Array;
}

export function between({ times, edges, objects, sizes }: Requests, start: number, end?: number): Requests {
  return {
    times: times.subarray(start, end),
    edges: edges.subarray(start, end),
    objects: objects.subarray(start, end),
    sizes,
  };
}

/** A strategy that caches nothing, and notes every request. */
export class Recorder {
  private count = 0;
  private readonly columns: Requests = {
    times: new Float64Array(0),
    edges: new Int32Array(0),
    objects: new Int32Array(0),
    sizes: new Float64Array(0),
  };

  readonly strategy: Strategy = {
    admission: admissions.choose('none').create,
    management: () => ({
      period: 86_400,
      review() {},
      demanded: (edge, object, size, _count, time) => this.note(edge, object, size, time),
    }),
  };

  get requests(): Requests {
    return between(this.columns, 0, this.count);
  }

  private note(edge: number, object: number, size: number, time: number): void {
    const { columns } = this;
    const row = this.count++;
    columns.times = withRoomFor(columns.times, row);
    columns.edges = withRoomFor(columns.edges, row);
    columns.objects = withRoomFor(columns.objects, row);
    columns.sizes = withRoomFor(columns.sizes, object);
    columns.times[row] = time;
    columns.edges[row] = edge;
    columns.objects[row] = object;
    columns.sizes[object] = size;
  }
}
