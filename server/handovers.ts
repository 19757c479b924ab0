import { LRUCache } from 'lru-cache';
import type { Prediction } from '../predictors/predictor.js';
import type { RequestReport } from '../protocol/messages.js';
import type { Activity } from './activity.js';
import type { LiveNeed } from './clients.js';
import type { Edge, Edges } from './edges.js';
import type { Circumstances } from './explanation.js';
import type { EventLog, Judgement } from './store/event-log.js';

const AGENT_ANSWER_MILLISECONDS = 5000;
const PREDICTIONS_KEPT = 5;

export interface Move {
  time: number;
  client: string;
  from: Edge;
  to: Edge;
  /** Made before learning from this handover. */
  prediction: Prediction;
  need: LiveNeed | undefined;
  /** Whether shadow mode would have had the need there. */
  wouldHold: boolean;
  /** The request that revealed the handover, if one did. */
  request: RequestReport | undefined;
}

export interface HandoverParts {
  log: EventLog;
  edges: Edges;
  activity: Activity;
  /** Passes an agent's answer to every server. */
  answered(judgement: Judgement): void;
}

/** Stores each handover with what was known at its instant, and finds out whether it was seamless. */
export class Handovers {
  /** What the clients of recent handovers needed. Never stored, since it would be a record of who watched what. */
  readonly recentUrls = new LRUCache<number, string>({ max: 5000 });

  constructor(private readonly parts: HandoverParts) {}

  record(move: Move): void {
    const { log, activity, answered } = this.parts;
    const { time, client, from, to, need, wouldHold, request } = move;
    const rank = move.prediction.rankOf(to.id) + 1;
    const predictedRank = Number.isFinite(rank) ? rank : null;
    const handover = { time, client, from: from.name, to: to.name, predictedRank };
    const id = log.addHandover(handover, this.circumstancesOf(move));
    if (!need) {
      activity.emit('handover', { id, time, client, from: from.name, to: to.name, predictedRank, seamless: null });
      return;
    }

    this.recentUrls.set(id, need.objects[0].url);
    const arrival = { client: need.owner, need: { objects: need.objects, interval: need.interval } };
    if (request || !to.agent) {
      this.judge({ id, client, time, seamless: wouldHold || (request?.held ?? false) });
      // Even an agent that knows the stream must hear of the move, to count that request as a first one.
      to.agent?.socket?.emit('arrived', arrival, () => {});
      return;
    }
    // The server that holds the agent's connection is the one to ask.
    to.agent.socket?.timeout(AGENT_ANSWER_MILLISECONDS).emit('arrived', arrival, (error, held) => {
      answered({ id, client, time, seamless: wouldHold || (!error && held === true) });
    });
  }

  judge(judgement: Judgement): void {
    const handover = this.parts.log.judgeHandover(judgement);
    if (handover) this.parts.activity.emit('handover', handover);
  }

  private circumstancesOf({ to, prediction, need }: Move): Circumstances {
    const { all } = this.parts.edges;
    const predictions = [];
    for (let rank = 0; rank < prediction.count; rank++) {
      const edge = all[prediction.edges[rank]];
      if (rank < PREDICTIONS_KEPT || edge === to)
        predictions.push({ edge: edge.name, probability: Math.round(1e4 * prediction.probabilities[rank]) / 1e4 });
    }
    return {
      predictions,
      need: need ? { bytes: need.size, realTime: need.realTime } : null,
      prefetchedTo: need?.pushedTo.map((edge) => all[edge].name) ?? [],
      destination: to.agent ? (to.congested ? 'congested' : 'ready') : 'no-agent',
    };
  }
}
