import { randomFor } from '../../common/random.js';
import { Player, type PlayerSettings, type Programme } from '../clients/player.js';
import { defineWorkload, type WorkloadContext } from './workload.js';

export const playerParameters = {
  bitrate: { summary: 'Mbit/s of each stream', default: 2, min: 0.001, max: 1000 },
  buffer: { summary: 'seconds of on-demand media in hand when a segment is requested', default: 8, min: 0, max: 3600 },
};

export function playerSettings({ segmentSeconds }: WorkloadContext, bitrate: number, buffer: number): PlayerSettings {
  return { segmentSeconds, buffer, segmentBytes: Math.ceil((bitrate * 1e6 * segmentSeconds) / 8) };
}

/** Logs have coarse times. Without a phase of its own, every player would ask at the very same instants. */
export function phaseOf({ seed, segmentSeconds }: WorkloadContext, client: number): number {
  return randomFor(seed, `phase ${client}`)() * segmentSeconds;
}

class PrivateVideo implements Programme {
  readonly realTime = false;
  readonly foreseeable = true;
  readonly availableAt = Number.NEGATIVE_INFINITY;
  segment: number;

  constructor(
    private readonly freshObject: () => number,
    private readonly phase: number,
  ) {
    this.segment = freshObject();
  }

  resume(now: number): number {
    return now - this.phase;
  }

  advance(): void {
    this.segment = this.freshObject();
  }
}

export const roaming = defineWorkload({
  name: 'roaming',
  summary: 'synthetic: each client present plays a video of its own, so only prediction can make a handover seamless',
  parameters: playerParameters,
  create(context, { bitrate, buffer }) {
    const settings = playerSettings(context, bitrate, buffer);
    let objects = 0;
    const freshObject = () => objects++;
    return {
      segmentBytes: settings.segmentBytes,
      streamFor: (client, host) => new Player(host, new PrivateVideo(freshObject, phaseOf(context, client)), settings),
    };
  },
});
