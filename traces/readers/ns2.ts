import type { Fixes, Format } from '../format.js';
import { badFile, type SkipCounter } from '../input/faults.js';
import { parseSmallNumber } from '../input/numbers.js';
import type { Source } from '../input/source.js';
import type { Course } from '../tracks/resample.js';
import { fixesAlong } from './courses.js';

const STATEMENT = /^(?:\$ns_? at (\S+) ["{]? ?)?\$node_?\((\w+)\) (setdest|set [XYZ]_) ([^"};#]+)["}]? ?;?(?: ?#.*)?$/;
const MOVES = /\bsetdest\b|\bset [XYZ]_/;

interface Order {
  time: number;
  verb: string;
  values: number[];
}

interface MobileNode {
  line: number;
  x?: number;
  y?: number;
  orders: Order[];
}

const tidied = (line: string) => line.trim().replace(/\s+/g, ' ').replace(/[“”]/g, '"');

export const ns2: Format<'mobility'> = {
  name: 'ns2',
  kind: 'mobility',
  summary: 'ns-2 movement: starting positions and setdest orders, as setdest, BonnMotion and SUMO write them',
  recognise(source) {
    const isMovement = source.filledSample.some((line) => STATEMENT.test(tidied(line)));
    return isMovement ? (skips) => readMovement(source, skips) : undefined;
  },
};

async function readMovement(source: Source, skips: SkipCounter): Promise<Fixes> {
  const nodes = new Map<string, MobileNode>();
  let [statements, lastTime] = [0, 0];
  await source.eachFilledLine((padded, line) => {
    const text = tidied(padded);
    // The hop counts that setdest writes for `$god_` can outnumber the moves.
    if (/\$god_|^set god_/.test(text)) return;
    if (!MOVES.test(text)) return skips.skip('not a statement of movement', line, text);
    const [, at, name, verb, rest = ''] = STATEMENT.exec(text) ?? [];
    const [time, ...values] = [at ?? '0', ...rest.trim().split(' ')].map(parseSmallNumber);
    const isWhole = verb === 'setdest' ? values.length === 3 && values[2] >= 0 : values.length === 1;
    if (!isWhole || !(time >= 0) || values.some(Number.isNaN)) {
      return skips.skip('the statement does not have plain numbers', line, text);
    }
    statements++;
    lastTime = Math.max(lastTime, time);
    const node = nodes.get(name) ?? { line, orders: [] };
    nodes.set(name, node);
    if (verb === 'set Z_') return;
    if (at !== undefined || verb === 'setdest') node.orders.push({ time, verb, values });
    else node[verb === 'set X_' ? 'x' : 'y'] = values[0];
  });

  const courses = new Map<string, Course>();
  for (const [name, node] of nodes) {
    const course = courseOf(node, lastTime);
    if (!course) throw badFile(`node ${name} has no "set X_" and "set Y_" to start from`, source.file, node.line);
    courses.set(name, course);
  }
  return fixesAlong(courses, source, statements);
}

/** A new order takes over from wherever the node has got to. The node stays until the file's last order. */
function courseOf({ x, y, orders }: MobileNode, lastTime: number): Course | undefined {
  const course: Course = { times: [], x: [], y: [] };
  let here = { time: 0, x: x ?? Number.NaN, y: y ?? Number.NaN };
  let target: typeof here | undefined;
  const isPlaced = () => !Number.isNaN(here.x + here.y);
  const mark = (next: typeof here) => {
    here = next;
    if (!isPlaced()) return;
    // Of several positions at one instant, as between "set X_" and "set Y_", only the last is real.
    const isSameInstant = course.times.at(-1) === here.time && (course.times.at(-2) ?? here.time) === here.time;
    const row = course.times.length - Number(isSameInstant);
    [course.times[row], course.x[row], course.y[row]] = [here.time, here.x, here.y];
  };
  const advance = (time: number) => {
    if (target && target.time <= time) {
      mark(target);
      target = undefined;
    }
    if (time === here.time) return;
    const share = target ? (time - here.time) / (target.time - here.time) : 0;
    const to = target ?? here;
    mark({ time, x: here.x + share * (to.x - here.x), y: here.y + share * (to.y - here.y) });
  };

  mark(here);
  for (const { time, verb, values } of orders.sort((a, b) => a.time - b.time)) {
    advance(time);
    target = undefined;
    if (verb !== 'setdest') mark({ ...here, [verb === 'set X_' ? 'x' : 'y']: values[0] });
    else if (!isPlaced()) return undefined;
    else if (values[2] > 0) {
      const [toX, toY, speed] = values;
      target = { time: time + Math.hypot(toX - here.x, toY - here.y) / speed, x: toX, y: toY };
    }
  }
  advance(Math.max(lastTime, target?.time ?? 0));
  return isPlaced() ? course : undefined;
}
