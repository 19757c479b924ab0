import { definePredictor, type Prediction, type Predictor } from './predictor.js';

class Markov implements Predictor {
  private readonly moves: (Map<number, number> | undefined)[] = [];
  private readonly totals: number[] = [];

  learn(_client: number, from: number, to: number): void {
    this.moves[from] ??= new Map();
    this.moves[from].set(to, (this.moves[from].get(to) ?? 0) + 1);
    this.totals[from] = (this.totals[from] ?? 0) + 1;
  }

  predict(_client: number, edge: number, _time: number, prediction: Prediction): void {
    for (const [to, count] of this.moves[edge] ?? []) prediction.add(to, count / this.totals[edge]);
  }
}

export const markov = definePredictor({
  name: 'markov',
  summary: 'where all clients have most often gone from this edge',
  credit: 'Song, Kotz, Jain and He, 2004',
  create: () => new Markov(),
});
