import { z } from 'zod';

/** Each weight with its sum of squared gradients, by name. */
export const savedWeightsSchema = z.record(z.string(), z.tuple([z.number(), z.number().nonnegative()]));

export type SavedWeights = z.infer<typeof savedWeightsSchema>;

/** Old gradients count for less and less, so learning never freezes and can follow a changing site. */
const MEMORY = 0.9999;

/** Weights learned online, each at its own pace: AdaGrad (Duchi, Hazan and Singer, 2011) with forgetting. */
export class Weights {
  readonly values: Float64Array;
  private readonly squares: Float64Array;

  constructor(
    private readonly names: readonly string[],
    private readonly rate: number,
  ) {
    this.values = new Float64Array(names.length);
    this.squares = new Float64Array(names.length);
  }

  descend(index: number, gradient: number): void {
    if (gradient === 0) return;
    this.squares[index] = this.squares[index] * MEMORY + gradient * gradient;
    this.values[index] -= (this.rate * gradient) / Math.sqrt(1 + this.squares[index]);
  }

  save(): SavedWeights {
    return Object.fromEntries(this.names.map((name, index) => [name, [this.values[index], this.squares[index]]]));
  }

  /** A weight that was not saved keeps its starting value. */
  restore(saved: SavedWeights): void {
    for (const [index, name] of this.names.entries()) {
      if (Object.hasOwn(saved, name)) [this.values[index], this.squares[index]] = saved[name];
    }
  }
}
