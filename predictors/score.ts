import { ratio } from '../common/quantities.js';
import type { MobilityTrace } from '../traces/mobility-trace.js';
import { DEFAULT_GAP_SECONDS } from '../traces/presence.js';
import { groupIntoEdges } from '../traces/site-plan.js';
import { TraceCursor } from '../traces/trace-cursor.js';
import { Prediction, type Predictor } from './predictor.js';
import { predictors } from './predictors.js';

export interface PredictorScore {
  predictor: string;
  handovers: number;
  /** The share of all handovers whose destination was the first prediction. No prediction is a miss. */
  top1: number;
  top2: number;
  top3: number;
  /** The mean gap between the stated chance of the first prediction and how often it came true, over ten bands. */
  calibrationError: number;
}

const BANDS = 10;

/** Predicts and then learns at every handover, from a cold start. */
export function scorePredictor(recorded: MobilityTrace, name: string, gap = DEFAULT_GAP_SECONDS): PredictorScore {
  const trace = groupIntoEdges(recorded);
  const choice = predictors.choose(name);
  const prediction = new Prediction(3);
  const atRank = [0, 0, 0];
  const surplus = new Float64Array(BANDS);
  let handovers = 0;

  const cursor = new TraceCursor(trace, gap, {
    joined: (client, edge, time) => predictor.joined?.(client, edge, time),
    handedOver(client, from, to, time) {
      prediction.clear();
      predictor.predict(client, from, time, prediction);
      const rank = prediction.rankOf(to);
      handovers++;
      if (rank < atRank.length) atRank[rank]++;
      if (prediction.count > 0) {
        const stated = prediction.probabilities[0];
        surplus[Math.min(BANDS - 1, Math.floor(stated * BANDS))] += stated - (rank === 0 ? 1 : 0);
      }
      predictor.learn(client, from, to, time);
    },
    left() {},
  });
  const predictor: Predictor = choice.create({
    edgeCount: trace.accessPoints.length,
    placeOf: (edge) => trace.accessPoints[edge],
    motionOf: trace.positions && ((client) => cursor.motionOf(client)),
  });
  cursor.playAll();

  return {
    predictor: choice.label,
    handovers,
    top1: ratio(atRank[0], handovers),
    top2: ratio(atRank[0] + atRank[1], handovers),
    top3: ratio(atRank[0] + atRank[1] + atRank[2], handovers),
    calibrationError: ratio(
      surplus.reduce((sum, value) => sum + Math.abs(value), 0),
      handovers,
    ),
  };
}
