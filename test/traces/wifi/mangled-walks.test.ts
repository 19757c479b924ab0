import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventFilter } from '../../../traces/wifi/event-filter.js';
import { holds } from '../support.js';

const PLACES = 4;
const seconds = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => tenths / 10);
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 2, nil: undefined });

const stop = (connectDelay) =>
  fc.record({
    hop: fc.integer({ min: 1, max: PLACES - 1 }),
    stay: seconds(20, 200),
    connectDelay,
    repeatDelay: maybe(seconds(0, 400)),
    /** From leaving until the access point notices. */
    lingers: seconds(-3, 300),
    disconnectDelay: seconds(0, 100),
    /** From taking the other radio until the first gives the client up; below 0 it does so beforehand. */
    bandSwitch: maybe(seconds(-3, 300)),
  });

const walks = (connectDelay) =>
  fc.record({
    stops: fc.array(stop(connectDelay), { minLength: 2, maxLength: 10 }),
    skews: fc.array(seconds(-50_000, 50_000), { minLength: 2 * PLACES, maxLength: 2 * PLACES }),
    sources: fc.constantFrom(['syslog'], ['radius'], ['syslog', 'radius']),
  });

/** A client's associations, each with one radio of one access point. */
function associationsOf(stops) {
  let place = 0;
  let start = 10;
  return stops.flatMap((visit) => {
    place = (place + visit.hop) % PLACES;
    const first = { ...visit, place, radio: 'low', start, end: start + visit.stay };
    start = first.end;
    if (visit.bandSwitch === undefined) return [first];
    const middle = (first.start + first.end) / 2;
    return [
      { ...first, end: middle, lingers: visit.bandSwitch },
      { ...first, radio: 'high', start: middle },
    ];
  });
}

/** What the access points would send, in order of arrival. Stamps have whole seconds. */
function mangle({ stops, skews, sources }) {
  const associations = associationsOf(stops);
  const end = associations.at(-1).end;
  const events = [];
  for (const [index, source] of sources.entries()) {
    const send = (kind, place, time, delay, more) => {
      const stamp = { clock: `${source} ${place}`, time: Math.floor(time + skews[index * PLACES + place]) };
      events.push({ kind, client: 'walker', accessPoint: `ap${place}`, time: time + delay, stamp, ...more });
    };
    // Other clients come and go, which is how a clock gets known.
    for (let place = 0; place < PLACES; place++) {
      for (let time = 0; time < end + 500; time += 25) send('connect', place, time, 0, { client: `resident${place}` });
    }
    for (const [number, association] of associations.entries()) {
      const { place, radio, start, connectDelay, repeatDelay, disconnectDelay } = association;
      const link = source === 'syslog' ? { radio } : { session: `s${number}` };
      send('connect', place, start, connectDelay, link);
      if (repeatDelay !== undefined) send('connect', place, start, connectDelay + repeatDelay, link);
      // A radio that takes the client back drops the old association there and then.
      const back = associations.slice(number + 1).find((later) => later.place === place && later.radio === radio);
      const noticed = Math.min(association.end + association.lingers, (back?.start ?? Number.POSITIVE_INFINITY) - 2);
      send('disconnect', place, noticed, 0, link);
      send('disconnect', place, noticed, disconnectDelay, link);
      for (let age = 30; source === 'radius' && start + age < noticed; age += 30) {
        send('alive', place, start + age, 0, { ...link, age });
      }
    }
  }
  const places = associations.map(({ place }) => `ap${place}`).filter((place, i, all) => place !== all[i - 1]);
  return { events: events.sort((a, b) => a.time - b.time), places };
}

function filtered(events) {
  let time = 0;
  const filter = new EventFilter({ now: () => time });
  const clean = events.flatMap((event) => {
    time = event.time;
    return filter.push(event);
  });
  return [...clean, ...filter.drain()].filter(({ client }) => client === 'walker');
}

test('with connects on time, a mangled walk comes out as it was, with no absence before its end', () => {
  holds(
    fc.property(walks(seconds(0, 1)), (walk) => {
      const { events, places } = mangle(walk);
      const moves = filtered(events).filter(({ kind }) => kind !== 'alive');
      expect(moves.map(({ kind, accessPoint }) => `${kind} ${accessPoint}`)).toEqual([
        ...places.map((place) => `connect ${place}`),
        `disconnect ${places.at(-1)}`,
      ]);
    }),
    200,
  );
});

test('with connects overtaken by later ones, stops may be missed, but none is made up or out of turn', () => {
  holds(
    fc.property(walks(fc.oneof(seconds(0, 1), seconds(0, 300))), (walk) => {
      const { events, places } = mangle(walk);
      const clean = filtered(events);
      const seen = clean.map(({ accessPoint }) => accessPoint).filter((place, i, all) => place !== all[i - 1]);
      let next = 0;
      for (const place of seen) {
        next = places.indexOf(place, next) + 1;
        expect(next, `${seen} is not within ${places}`).toBeGreaterThan(0);
      }
      expect(seen.at(-1)).toBe(places.at(-1));
      const times = clean.map(({ time }) => time);
      expect(times).toEqual(times.toSorted((a, b) => a - b));
    }),
    200,
  );
});
