import type { Point } from '../../../traces/mobility-trace.js';
import type { EdgeState, SiteMap } from '../../messages.js';
import type { Theme } from '../state/theme.js';
import type { Layout } from './layout.js';

/** What a map picks out: an edge and where clients go from it, or one handover and what was predicted for it. */
export interface Spotlight {
  from: number;
  to?: number;
  isSeamless?: boolean | null;
  next: { edge: number; probability: number }[];
}

/** The site as it now lies on the screen, in pixels. */
export interface Scene {
  site: SiteMap;
  layout: Layout;
  spots: Point[];
  toScreen(point: Point): Point;
  /** Between neighbouring spots. */
  spacing: number;
  /** Of an edge's dot. */
  radius: number;
  size: Point;
  colours: Theme;
  hasBackdrop: boolean;
}

export interface Load {
  states?: EdgeState[];
  clients: number[];
}

export const isShown = ({ x, y }: Point, size: Point) => x > -30 && y > -30 && x < size.x + 30 && y < size.y + 30;
