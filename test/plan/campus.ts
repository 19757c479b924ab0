import { scratchFile } from '../support/scratch.js';
import { associationFile } from '../support/traces.js';

const START = Date.UTC(2026, 0, 5) / 1000;
export const SIZE = 1000;

/** Synthetic logs in which one client sits at each access point. `asks(minute)` gives that minute's `{ap: path}`. */
export function logsOf(minutes, asks) {
  const rows = Array.from({ length: minutes }, (_, minute) =>
    Object.entries(asks(minute)).map(([ap, path]) => ({ time: 60 * minute, ap, path })),
  ).flat();
  const requests = rows.map(({ time, ap, path }) => `${START + time + 1},at-${ap},${path},${SIZE}\n`);
  return {
    mobility: associationFile(rows.map(({ time, ap }) => [time, `at-${ap}`, ap])),
    requests: scratchFile('requests.csv', `time,client,url,size\n${requests.join('')}`),
  };
}

/** The hall goes round 20 files and the library round 5. The gym never asks twice. */
export const threeHabits = (minute) => ({
  hall: `/hall/${minute % 20}`,
  library: `/library/${minute % 5}`,
  gym: `/gym/${minute}`,
});
