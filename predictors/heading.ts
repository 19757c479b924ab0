import { badOption } from '../common/errors.js';
import { Atlas } from './learned/atlas.js';
import { definePredictor } from './predictor.js';

export const heading = definePredictor({
  name: 'heading',
  summary: "the nearby edges closest to where the device's last position and velocity lead; needs a position track",
  parameters: { ahead: { summary: 'seconds to look ahead', default: 30, min: 0, max: 3600 } },
  create(context, { ahead }) {
    const { motionOf } = context;
    if (!motionOf)
      throw badOption("the heading predictor needs the devices' own positions, which only a position track has");
    const atlas = new Atlas(context);
    return {
      learn() {},
      predict(client, edge, _time, prediction) {
        const motion = motionOf(client);
        const nearby = atlas.nearby(atlas.place(edge));
        if (!motion || nearby.length === 0) return;
        const [x, y] = [motion.x + ahead * motion.vx, motion.y + ahead * motion.vy];
        const squares = nearby.map(({ place: { position } }) =>
          position ? (position.x - x) ** 2 + (position.y - y) ** 2 : Number.POSITIVE_INFINITY,
        );
        // The chances are a rough guide only: a bell curve half the local spacing wide.
        const [least, width] = [Math.min(...squares), Math.max(1, nearby[0].metres / 2)];
        const weights = squares.map((square) => Math.exp((least - square) / (2 * width ** 2)) || 0);
        const total = weights.reduce((sum, weight) => sum + weight, 0) || 1;
        for (const [rank, { place }] of nearby.entries()) prediction.add(place.edge, weights[rank] / total);
      },
    };
  },
});
