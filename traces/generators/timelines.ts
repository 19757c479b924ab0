import { NONE } from '../../common/ids.js';
import { type Random, randomIndex } from '../../common/random.js';
import type { Activity } from './activities.js';
import type { Friends } from './friends.js';
import type { Zipf } from './zipf.js';

export interface TimelineSettings {
  /** How many of a friend's latest publications a retrieval asks for. */
  depth: number;
  /** Whether it also asks for what was already there at the user's last retrieval. */
  repeats: boolean;
  /** The chance that a publication repeats something its user has just retrieved. */
  reshare: number;
  /** The share of a user's friends who must have published an object before the user asks for it (Granovetter, 1978). */
  threshold: number;
  /** The share of requests that follow the timelines. The rest are drawn from the catalogue. */
  social: number;
  /** Where publications come from. Without it, each is a new object. */
  catalogue?: Zipf;
  /** Where re-shares come from, if not from what was retrieved. */
  reshared?: Zipf;
}

export interface TimelineListener {
  published(user: number, object: number): void;
  requested(user: number, object: number): void;
}

/** Turns activities into publications and requests. Objects are numbered from 1. */
export class Timelines {
  /** By user, the newest last. */
  private readonly latest: { object: number; turn: number }[][];
  /** By user: how many publications there had been at the last retrieval. */
  private readonly caughtUp: Int32Array;
  /** By user: one of the objects of the last retrieval. */
  private readonly toReshare: Int32Array;
  /** By object, where a threshold needs them. */
  private readonly publishers = new Map<number, Set<number>>();
  private newest = 0;
  private turns = 0;

  constructor(
    private readonly friends: Friends,
    private readonly settings: TimelineSettings,
    private readonly random: Random,
  ) {
    this.latest = friends.map(() => []);
    this.caughtUp = new Int32Array(friends.length);
    this.toReshare = new Int32Array(friends.length).fill(NONE);
  }

  /** The objects that a retrieval could still ask for. */
  current(): Set<number> {
    return new Set(this.latest.flat().map(({ object }) => object));
  }

  act({ user, kind }: Activity, listener: TimelineListener): void {
    if (kind === 'retrieve') {
      this.retrieve(user, listener);
      return;
    }
    const { depth, reshare, threshold } = this.settings;
    const object = this.choose(user, kind === 'reshare' || this.random() < reshare);
    if (this.latest[user].push({ object, turn: ++this.turns }) > depth) this.latest[user].shift();
    if (threshold > 0) this.publishers.set(object, (this.publishers.get(object) ?? new Set<number>()).add(user));
    listener.published(user, object);
  }

  private choose(user: number, isReshare: boolean): number {
    const { catalogue, reshared } = this.settings;
    if (isReshare && reshared) return reshared.rank(this.random());
    if (isReshare && this.toReshare[user] !== NONE) return this.toReshare[user];
    return catalogue ? catalogue.rank(this.random()) : ++this.newest;
  }

  private retrieve(user: number, listener: TimelineListener): void {
    const { social, catalogue, repeats } = this.settings;
    const objects: number[] = [];
    for (const friend of this.friends[user]) {
      for (const { object, turn } of this.latest[friend]) {
        if (!repeats && turn <= this.caughtUp[user]) continue;
        if (catalogue && social < 1 && this.random() >= social) objects.push(catalogue.rank(this.random()));
        else if (this.isPersuaded(user, object)) objects.push(object);
      }
    }
    this.caughtUp[user] = this.turns;
    if (objects.length > 0) this.toReshare[user] = objects[randomIndex(this.random, objects.length)];
    for (const object of objects) listener.requested(user, object);
  }

  private isPersuaded(user: number, object: number): boolean {
    const publishers = this.publishers.get(object);
    if (!publishers) return true;
    const friends = this.friends[user];
    const needed = this.settings.threshold * friends.length;
    return publishers.size >= needed && friends.filter((friend) => publishers.has(friend)).length >= needed;
  }
}
