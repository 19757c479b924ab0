import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Point } from '../../../traces/mobility-trace.js';
import type { Backdrop, Link, Marks, SiteMap } from '../../messages.js';
import { counted } from '../format.js';
import { IconButton } from '../parts/icon.js';
import { EDGE_STATES } from '../parts/pieces.js';
import { useApi } from '../state/api.js';
import type { Signal } from '../state/signal.js';
import { Layout } from './layout.js';
import type { Load, Spotlight } from './scene.js';
import { SiteCanvas } from './site-canvas.js';

export function useLayout(site: SiteMap, links: readonly Link[]): Layout {
  const earlier = useRef<Layout>(null);
  const layout = useMemo(() => {
    const made = new Layout(site.edges);
    if (earlier.current) made.continueFrom(earlier.current);
    earlier.current = made;
    return made;
  }, [site]);
  useEffect(() => layout.settle(links), [layout, links]);
  useEffect(() => () => layout.stop(), [layout]);
  return layout;
}

export interface SiteViewProps {
  site: SiteMap;
  layout: Layout;
  links: readonly Link[];
  load: Load;
  marks: Signal<Marks>;
  backdrop?: Backdrop;
  spotlight?: Spotlight;

  /** Maps that share this pan and zoom together. */
  leader?: Signal<SiteCanvas | undefined>;
  onPick?(edge: string): void;
}

export function SiteView(props: SiteViewProps) {
  const { site, layout, links, load, marks, backdrop = {}, spotlight, leader } = props;
  const holder = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const [canvas, setCanvas] = useState<SiteCanvas>();
  const [hover, setHover] = useState<{ edge: number; at: Point }>();
  const plan = useApi<{ image: string }>(backdrop.floorPlan && 'floor-plan').data?.image;

  useEffect(() => {
    const made = new SiteCanvas(holder.current as HTMLElement, {
      projection: site.projection,
      backdrop,
      onHover: (next) => setHover((last) => (last?.edge === next?.edge ? last : next)),
      onPick: (edge) => latest.current.onPick?.(latest.current.site.edges[edge].name),
      onMove: (moved) => leader?.set(moved),
    });
    setCanvas(made);
    return () => made.destroy();
  }, [JSON.stringify([site.projection, backdrop])]);
  useEffect(() => {
    canvas?.showSite(site, layout);
    return layout.moved.watch(() => canvas?.refresh());
  }, [canvas, site, layout]);
  useEffect(() => (plan === undefined ? undefined : canvas?.showFloorPlan(plan)), [canvas, plan]);
  useEffect(() => canvas?.showLinks(links), [canvas, links]);
  useEffect(() => canvas?.showLoad(load), [canvas, load]);
  useEffect(() => canvas?.showSpotlight(spotlight), [canvas, spotlight]);
  useEffect(() => marks.watch((fresh) => canvas?.play(fresh)), [canvas, marks]);
  useEffect(() => leader?.watch((other) => other && canvas?.follow(other)), [canvas, leader]);

  const hovered = hover && site.edges[hover.edge];
  const state = hover && load.states?.[hover.edge];
  const notes = [
    !layout.isToScale && 'No positions to go by: edges are laid out by their links',
    layout.isToScale && layout.isArranged && 'Edges that share a position, or lack one, are spread out',
    layout.outposts.size > 0 && `Zoom out for ${counted(layout.outposts.size, 'distant edge')}`,
    site.projection && backdrop.tiles?.credit,
  ].filter(Boolean);
  return (
    <div class={`site ${hovered && props.onPick ? 'pointing' : ''}`}>
      <div
        ref={holder}
        role="application"
        aria-label={`Map of ${counted(site.edges.length, 'edge')}. Arrow keys pan; plus and minus zoom.`}
      />
      <div class="zoom">
        <IconButton icon="plus" label="Zoom in" onClick={() => canvas?.zoomBy(0.75)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => canvas?.zoomBy(-0.75)} />
        <IconButton icon="fit" label="Fit the site" onClick={() => canvas?.fit()} />
      </div>
      {notes.length > 0 && <p class="credit">{notes.join(' · ')}</p>}
      {hovered && (
        <div
          class={`tip ${hover.at.y < 70 ? 'below' : ''}`}
          style={{ left: `clamp(90px, ${hover.at.x}px, 100% - 90px)`, top: `${hover.at.y}px` }}
        >
          <b>{hovered.name}</b>
          {[state && EDGE_STATES[state].label, counted(load.clients[hover.edge] ?? 0, 'client')]
            .filter(Boolean)
            .join(' · ')}
        </div>
      )}
    </div>
  );
}
