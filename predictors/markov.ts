import { NONE } from '../common/ids.js';
import { definePredictor, type Prediction, type Predictor } from './predictor.js';

/** How often each edge has followed each context. */
class Transitions<Context> {
  private readonly rows = new Map<Context, { total: number; counts: Map<number, number> }>();

  add(context: Context, to: number): void {
    const row = this.rows.get(context) ?? { total: 0, counts: new Map() };
    row.total++;
    row.counts.set(to, (row.counts.get(to) ?? 0) + 1);
    this.rows.set(context, row);
  }

  total(context: Context): number {
    return this.rows.get(context)?.total ?? 0;
  }

  counts(context: Context): ReadonlyMap<number, number> {
    return this.rows.get(context)?.counts ?? new Map();
  }
}

class Markov implements Predictor {
  protected readonly everyone = new Transitions<number>();

  learn(_client: number, from: number, to: number): void {
    this.everyone.add(from, to);
  }

  predict(_client: number, edge: number, _time: number, prediction: Prediction): void {
    for (const [to, count] of this.everyone.counts(edge)) prediction.add(to, count / this.everyone.total(edge));
  }

  /** Ranks by the narrower counts. Everyone's count as one more move, so they break ties and fill the other places. */
  protected predictWithFallback<Context>(
    narrow: Transitions<Context>,
    context: Context,
    edge: number,
    prediction: Prediction,
  ): void {
    const counts = narrow.counts(context);
    for (const [to, count] of this.everyone.counts(edge)) {
      prediction.add(to, ((counts.get(to) ?? 0) + count / this.everyone.total(edge)) / (narrow.total(context) + 1));
    }
  }
}

class SecondOrderMarkov extends Markov {
  private readonly pairs = new Transitions<string>();
  private readonly origins = new Map<number, number>();

  joined(client: number): void {
    this.forget(client);
  }

  override learn(client: number, from: number, to: number): void {
    super.learn(client, from, to);
    if (this.origins.has(client)) this.pairs.add(this.contextOf(client, from), to);
    this.origins.set(client, from);
  }

  override predict(client: number, edge: number, _time: number, prediction: Prediction): void {
    this.predictWithFallback(this.pairs, this.contextOf(client, edge), edge, prediction);
  }

  forget(client: number): void {
    this.origins.delete(client);
  }

  private contextOf(client: number, edge: number): string {
    return `${this.origins.get(client) ?? NONE} ${edge}`;
  }
}

class ClientMarkov extends Markov {
  private readonly own = new Map<number, Transitions<number>>();

  override learn(client: number, from: number, to: number): void {
    super.learn(client, from, to);
    const own = this.own.get(client) ?? new Transitions();
    own.add(from, to);
    this.own.set(client, own);
  }

  override predict(client: number, edge: number, _time: number, prediction: Prediction): void {
    this.predictWithFallback(this.own.get(client) ?? new Transitions(), edge, edge, prediction);
  }

  forget(client: number): void {
    this.own.delete(client);
  }
}

const credit = 'Song, Kotz, Jain and He, 2004';

export const markov = definePredictor({
  name: 'markov',
  summary: 'where all clients have most often gone from this edge',
  credit,
  create: () => new Markov(),
});

export const secondOrderMarkov = definePredictor({
  name: 'markov2',
  summary: 'where all clients have most often gone after these two edges, falling back on markov',
  credit,
  create: () => new SecondOrderMarkov(),
});

export const clientMarkov = definePredictor({
  name: 'client-markov',
  summary: 'where this client has most often gone from this edge, falling back on markov',
  credit,
  create: () => new ClientMarkov(),
});
