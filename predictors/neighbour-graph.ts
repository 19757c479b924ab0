import { definePredictor, MAX_PREDICTIONS, type Prediction, type Predictor } from './predictor.js';

class NeighbourGraph implements Predictor {
  /** Per edge, most recent first. */
  private readonly neighbours: (number[] | undefined)[] = [];

  constructor(private readonly limit: number) {}

  learn(_client: number, from: number, to: number): void {
    this.refresh(to, from);
    this.refresh(from, to);
  }

  /** The graph has no weights, so its neighbours share the probability evenly. */
  predict(_client: number, edge: number, _time: number, prediction: Prediction): void {
    const neighbours = this.neighbours[edge];
    if (neighbours) for (const neighbour of neighbours) prediction.add(neighbour, 1 / neighbours.length);
  }

  private refresh(edge: number, neighbour: number): void {
    const others = (this.neighbours[edge] ?? []).filter((other) => other !== neighbour);
    this.neighbours[edge] = [neighbour, ...others].slice(0, this.limit);
  }
}

export const neighbourGraph = definePredictor({
  name: 'neighbour-graph',
  summary: 'the edges with which this one most recently exchanged a client',
  credit: 'Mishra, Shin and Arbaugh, 2004; Fang, 2013',
  parameters: { k: { summary: 'neighbours per edge', default: 3, min: 1, max: MAX_PREDICTIONS, integer: true } },
  create: (_, { k }) => new NeighbourGraph(k),
});
