import { NONE } from '../../common/ids.js';
import type { Experiment } from '../../replay/experiment.js';
import type { Simulation } from '../../replay/simulation.js';
import type { MobilityTrace } from '../../traces/mobility-trace.js';
import { TraceCursor } from '../../traces/trace-cursor.js';
import { ExitCounts } from '../links.js';
import { MarkCollector } from '../marks.js';
import type { Link, ReplayFigures, ReplayFrame, ReplayOpening } from '../messages.js';

/** The sides take turns of this many trace seconds, so that a step can stop early with both at one time. */
const TURN_SECONDS = 10;
const WORK_MILLISECONDS = 250;
const LINKS_MILLISECONDS = 1500;

function figuresOf(simulation: Simulation): ReplayFigures {
  const { requests, handovers, streamingHandovers, seamlessRatio, overhead, hitRatio, ...rest } = simulation.figures();
  const [savedBytes, delayMs] = [rest.deliveredBytes - rest.originBytes, rest.firstRequestDelayMs.mean];
  return { requests, handovers, streamingHandovers, seamlessRatio, overhead, hitRatio, savedBytes, delayMs };
}

/** Plays an experiment's runs in step with each other. */
export class Playback {
  readonly opening: ReplayOpening;
  private readonly sides: { simulation: Simulation; marks: MarkCollector }[];
  private readonly cursor: TraceCursor;
  private readonly edgesOfClients: Int32Array;
  private readonly exits = new ExitCounts();
  private time: number;
  private linksDue = 0;

  constructor({ scenario, site, heading, runs }: Experiment) {
    const trace = site.trace as MobilityTrace;
    const places = trace.accessPoints.slice(0, site.topology.edges.length);
    this.time = trace.times[0];
    this.opening = {
      site: { edges: places.map(({ projection: _, ...place }) => place), accessPoints: [] },
      strategies: runs.map(({ strategy }) => strategy),
      start: this.time,
      end: trace.times[trace.times.length - 1],
      wallClock: trace.wallClock,
      synthetic: trace.synthetic,
      clients: trace.clientNames.length,
      handovers: heading.mobility?.handovers ?? 0,
      skippedRows: trace.skipped,
      notes: heading.notes,
      warnings: heading.warnings,
    };
    this.sides = runs.map((run) => {
      const marks = new MarkCollector();
      const simulation = run.start({
        watcher: {
          handedOver: (_client, from, to, _time, seamless) => marks.handedOver(from, to, seamless),
          pushed: (from, to) => marks.pushed(from, to),
        },
      });
      return { simulation, marks };
    });

    this.edgesOfClients = new Int32Array(trace.clientNames.length).fill(NONE);
    const place = (client: number, edge: number) => {
      this.edgesOfClients[client] = edge;
    };
    this.cursor = new TraceCursor(trace, scenario.gap, {
      joined: place,
      left: (client) => place(client, NONE),
      handedOver: (client, from, to) => {
        place(client, to);
        this.exits.add(from, to);
      },
    });
  }

  /** Stops short where the machine cannot keep up; the frame says how far it came. */
  step(seconds: number): ReplayFrame {
    // An empty campus is nothing to watch, so a night passes at once.
    const isEmpty = Number.isFinite(this.cursor.nextTime) && this.edgesOfClients.every((edge) => edge === NONE);
    const goal = (isEmpty ? this.cursor.nextTime : this.time) + seconds;
    const deadline = performance.now() + WORK_MILLISECONDS;
    let finished = false;
    while (this.time < goal && !finished && performance.now() < deadline) {
      this.time = Math.min(goal, this.time + TURN_SECONDS);
      while (this.cursor.nextTime <= this.time) this.cursor.step();
      const goOn = this.sides.map(({ simulation }) => simulation.advance(Number.POSITIVE_INFINITY, this.time));
      finished = !goOn.includes(true);
    }
    const clients = this.opening.site.edges.map(() => 0);
    for (const edge of this.edgesOfClients) if (edge !== NONE) clients[edge]++;
    return {
      time: this.time,
      finished,
      clients,
      links: finished || performance.now() >= this.linksDue ? this.links() : undefined,
      sides: this.sides.map(({ simulation, marks }) => ({ figures: figuresOf(simulation), marks: marks.take() })),
    };
  }

  private links(): Link[] {
    this.linksDue = performance.now() + LINKS_MILLISECONDS;
    return this.opening.site.edges.flatMap((_, edge) => this.exits.linksFrom(edge));
  }
}
