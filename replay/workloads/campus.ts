import { badOption } from '../../common/errors.js';
import { exponential, mix32, type Random, randomFor } from '../../common/random.js';
import { countParameter } from '../../common/registry.js';
import { Zipf } from '../../traces/generators/zipf.js';
import { Player, type Programme } from '../clients/player.js';
import { phaseOf, playerParameters, playerSettings } from './roaming.js';
import { defineWorkload, type RequestSource } from './workload.js';

/** Web objects range evenly, on a logarithmic scale, from 1 kB to 1 MB. */
const webSize = (object: number) => Math.round(1000 * 1000 ** ((mix32(object) >>> 0) / 2 ** 32));

class WebRequests implements RequestSource {
  readonly count = Number.POSITIVE_INFINITY;
  readonly from = 'clients';
  object = 0;
  size = 0;
  place = 0;

  constructor(
    private readonly popularity: Zipf,
    private readonly ratePerClient: number,
    private readonly random: Random,
  ) {}

  wait(clientsPresent: number): number {
    return exponential(this.random, this.ratePerClient * Math.max(1, clientsPresent));
  }

  draw(): void {
    this.place = this.random();
    this.object = this.popularity.rank(this.random());
    this.size = webSize(this.object);
  }
}

/** Plays one video of a shared library after another, each to its end. */
class VideoLibrary implements Programme {
  readonly realTime = false;
  readonly availableAt = Number.NEGATIVE_INFINITY;
  foreseeable = false;
  segment = 0;
  private segmentsLeft = 0;

  constructor(
    private readonly chooseVideo: () => number,
    private readonly segmentsPerVideo: number,
    private readonly phase: number,
  ) {
    this.advance();
  }

  resume(now: number): number {
    return now - this.phase;
  }

  advance(): void {
    this.foreseeable = --this.segmentsLeft > 0;
    this.segment = this.foreseeable ? this.segment + 1 : this.chooseVideo();
    if (!this.foreseeable) this.segmentsLeft = this.segmentsPerVideo;
  }
}

/** A channel publishes a segment at every beat. A viewer learns of it `lag` later, at its next playlist reload. */
class LiveChannel implements Programme {
  readonly realTime = true;
  readonly foreseeable = true;
  private beat = 0;

  constructor(
    private readonly objectAt: (beat: number) => number,
    private readonly firstBeatAt: number,
    private readonly seconds: number,
    private readonly lag: number,
  ) {}

  get segment(): number {
    return this.objectAt(this.beat);
  }

  get availableAt(): number {
    return this.firstBeatAt + this.beat * this.seconds;
  }

  resume(now: number): number {
    this.beat = Math.floor((now - this.lag - this.firstBeatAt) / this.seconds);
    return this.availableAt + this.lag;
  }

  advance(): void {
    this.beat++;
  }
}

export const campusWorkload = defineWorkload({
  name: 'campus',
  summary: 'synthetic: shared live channels, a Zipf library of videos, and web objects',
  parameters: {
    live: { summary: 'the share of clients that watch a live channel', default: 0.1, min: 0, max: 1 },
    video: { summary: 'the share that watch on-demand video; the rest only browse', default: 0.3, min: 0, max: 1 },
    channels: countParameter('live channels', 4, 1000),
    videos: countParameter('videos in the library', 500, 100_000),
    length: countParameter('seconds in each video', 600, 20_000),
    objects: countParameter('web objects', 100_000, 1e7),
    rate: { summary: 'web requests a second of each client', default: 0.05, min: 1e-6, max: 100 },
    alpha: { summary: 'the Zipf exponent of channels, videos and web objects', default: 0.8, min: 0, max: 10 },
    ...playerParameters,
    livebuffer: { summary: 'as buffer, for live channels', default: 4, min: 0, max: 3600 },
  },
  create(context, values) {
    const { live, video, channels, videos, objects, alpha, bitrate } = values;
    if (live + video > 1 + 1e-9)
      throw badOption('campus:live and campus:video are shares of the clients, and add up to 1 at most');
    const { seed, segmentSeconds } = context;
    const onDemand = playerSettings(context, bitrate, values.buffer);
    const segmentsPerVideo = Math.ceil(values.length / segmentSeconds);
    const firstLiveObject = objects + 1 + videos * segmentsPerVideo;
    const [channelRanks, videoRanks] = [new Zipf(channels, alpha), new Zipf(videos, alpha)];
    return {
      segmentBytes: onDemand.segmentBytes,
      requests: () => new WebRequests(new Zipf(objects, alpha), values.rate, randomFor(seed, 'web')),
      streamFor(client, host) {
        const random = randomFor(seed, `viewer ${client}`);
        const taste = random();
        if (taste < live) {
          const channel = channelRanks.rank(random()) - 1;
          const objectAt = (beat: number) => firstLiveObject + beat * channels + channel;
          const firstBeatAt = (context.span?.start ?? 0) - segmentSeconds * (1 + (channel + 0.5) / channels);
          const programme = new LiveChannel(objectAt, firstBeatAt, segmentSeconds, random() * segmentSeconds);
          return new Player(host, programme, playerSettings(context, bitrate, values.livebuffer));
        }
        if (taste >= live + video) return undefined;
        const chooseVideo = () => objects + 1 + (videoRanks.rank(random()) - 1) * segmentsPerVideo;
        return new Player(host, new VideoLibrary(chooseVideo, segmentsPerVideo, phaseOf(context, client)), onDemand);
      },
    };
  },
});
