import * as L from 'leaflet';
import type { Point } from '../../../traces/mobility-trace.js';
import type { Backdrop, Link, Marks, SiteMap } from '../../messages.js';
import { theme } from '../state/theme.js';
import { cornersOf, type Layout } from './layout.js';
import { paintEdges, paintSpotlight } from './paint-edges.js';
import { paintGround } from './paint-ground.js';
import type { Pen } from './pen.js';
import type { Load, Scene, Spotlight } from './scene.js';
import { Sparks } from './sparks.js';

const FRAME_MILLISECONDS = 30;
const REACH_PIXELS = 16;
const LAYERS = ['ground', 'edges', 'sparks'] as const;

export interface CanvasOptions {
  /** Set where the map is of the earth, rather than of a plane. */
  projection: SiteMap['projection'];
  backdrop: Backdrop;
  onHover(hover: { edge: number; at: Point } | undefined): void;
  onPick(edge: number): void;
  onMove(canvas: SiteCanvas): void;
}

/** Leaflet pans, zooms and shows the backdrop. The site is drawn over it on canvases, so its size adds no elements. */
export class SiteCanvas {
  readonly map: L.Map;
  private readonly pens = {} as Record<(typeof LAYERS)[number], Pen>;
  private readonly sparks = new Sparks();
  private readonly scaleBar = L.control.scale({ imperial: false, position: 'bottomright' });
  private readonly cleanUps: (() => void)[] = [];
  private content: { site: SiteMap; layout: Layout } | undefined;
  private scene: Scene | undefined;
  private links: readonly Link[] = [];
  private load: Load = { clients: [] };
  private spotlight: Spotlight | undefined;
  private stale = { ground: true, edges: true };
  private frame: number | undefined;
  private paintedAt = 0;
  /** Until someone moves the map, it follows the site's extent and the window's size. */
  private isFitting = true;
  private before: { centre: L.LatLng; zoom: number; isFitting: boolean } | undefined;

  constructor(
    element: HTMLElement,
    private readonly options: CanvasOptions,
  ) {
    const { projection, backdrop } = options;
    this.map = L.map(element, {
      crs: projection ? L.CRS.EPSG3857 : L.CRS.Simple,
      minZoom: projection ? 2 : -12,
      maxZoom: projection ? 23 : 7,
      zoomSnap: 0,
      wheelPxPerZoomLevel: 90,
      // The canvases are drawn anew for each view, and cannot follow a CSS transition.
      zoomAnimation: false,
      zoomControl: false,
      attributionControl: false,
      trackResize: false,
    }).setView(this.toLatLng({ x: 0, y: 0 }), projection ? 16 : 0);
    if (projection && backdrop.tiles)
      L.tileLayer(backdrop.tiles.template, { maxZoom: 23, maxNativeZoom: 19 }).addTo(this.map);
    for (const layer of LAYERS) {
      const canvas = L.DomUtil.create('canvas', 'layer', element);
      this.pens[layer] = canvas.getContext('2d') as Pen;
      this.cleanUps.push(() => canvas.remove());
    }
    this.map
      .on('move zoom', () => {
        this.redraw();
        if (!this.isFitting) options.onMove(this);
      })
      .on('mousemove', ({ containerPoint }) => options.onHover(this.edgeNear(containerPoint)))
      .on('mouseout movestart', () => options.onHover(undefined))
      .on('dragstart dblclick keydown', () => this.release())
      .on('click', ({ containerPoint }) => {
        const near = this.edgeNear(containerPoint);
        if (near) options.onPick(near.edge);
      });
    const listening = new AbortController();
    for (const gesture of ['wheel', 'touchmove'])
      element.addEventListener(gesture, () => this.release(), { passive: true, signal: listening.signal });
    const observer = new ResizeObserver(() => {
      this.map.invalidateSize({ animate: false });
      this.refresh();
    });
    observer.observe(element);
    this.cleanUps.push(
      () => observer.disconnect(),
      () => listening.abort(),
      theme.watch(() => this.redraw()),
    );
  }

  showSite(site: SiteMap, layout: Layout): void {
    this.content = { site, layout };
    if (layout.isToScale) this.scaleBar.addTo(this.map);
    else this.scaleBar.remove();
    this.refresh();
  }

  showFloorPlan(image: string): () => void {
    const overlay = L.imageOverlay(image, this.boundsOf(this.planCorners), {
      className: 'floor-plan',
      alt: 'Floor plan',
    });
    overlay.addTo(this.map);
    return () => void overlay.remove();
  }

  showLinks(links: readonly Link[]): void {
    this.links = links;
    this.redraw();
  }

  showLoad(load: Load): void {
    this.load = load;
    this.stale.edges = true;
    this.schedule();
  }

  /** The map goes to what is picked out, and afterwards back to where it was. */
  showSpotlight(spotlight: Spotlight | undefined): void {
    const { map, before } = this;
    const isNew = spotlight?.from !== this.spotlight?.from || spotlight?.to !== this.spotlight?.to;
    this.spotlight = spotlight;
    this.redraw();
    if (!isNew || !this.content) return;
    if (!spotlight) {
      this.before = undefined;
      if (before?.isFitting) this.fit();
      else if (before) map.setView(before.centre, before.zoom, { animate: false });
      return;
    }
    const { spots, spacing } = this.content.layout;
    const likely = spotlight.next.filter(({ probability }) => probability >= 0.05).map(({ edge }) => edge);
    const shown = [spotlight.from, spotlight.to ?? spotlight.from, ...likely].flatMap((id) => spots[id] ?? []);
    if (shown.length === 0) return;
    this.before ??= { centre: map.getCenter(), zoom: map.getZoom(), isFitting: this.isFitting };
    this.release();
    map.fitBounds(this.boundsOf(cornersOf(shown, 2.8 * spacing)), { animate: false });
  }

  play(marks: Marks): void {
    this.sparks.add(marks, performance.now());
    this.schedule();
  }

  zoomBy(levels: number): void {
    this.release();
    this.map.setZoom(this.map.getZoom() + levels);
  }

  fit(): void {
    this.isFitting = true;
    this.refresh();
    this.options.onMove(this);
  }

  /** Shows what another map of the same site shows. */
  follow(other: SiteCanvas): void {
    if (other === this || (other.isFitting && this.isFitting)) return;
    // While it counts as fitting, this map tells nobody of its move, so the two cannot chase each other.
    this.isFitting = true;
    this.map.setView(other.map.getCenter(), other.map.getZoom(), { animate: false, reset: true } as L.ZoomPanOptions);
    this.isFitting = other.isFitting;
  }

  refresh(): void {
    const corners = [...(this.content?.layout.corners ?? []), ...this.planCorners];
    if (this.isFitting && corners.length > 0 && this.map.getSize().y > 120) {
      const padding = { paddingTopLeft: L.point(24, 36), paddingBottomRight: L.point(56, 28) };
      this.map.fitBounds(this.boundsOf(corners), { ...padding, animate: false, maxZoom: this.map.getMaxZoom() - 3 });
    }
    this.redraw();
  }

  destroy(): void {
    for (const cleanUp of this.cleanUps) cleanUp();
    this.map.off().remove();
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
  }

  private get planCorners(): Point[] {
    const plan = this.options.backdrop.floorPlan;
    return plan
      ? [
          { x: plan.left, y: plan.bottom },
          { x: plan.right, y: plan.top },
        ]
      : [];
  }

  private release(): void {
    this.isFitting = false;
  }

  private toLatLng({ x, y }: Point): L.LatLng {
    const { projection } = this.options;
    if (!projection) return L.latLng(y, x);
    const { origin, scale } = projection;
    return L.Projection.SphericalMercator.unproject(L.point(x / scale + origin.x, y / scale + origin.y));
  }

  private boundsOf(points: Point[]): L.LatLngBounds {
    return L.latLngBounds(points.map((point) => this.toLatLng(point)));
  }

  private edgeNear({ x, y }: Point): { edge: number; at: Point } | undefined {
    let [near, least] = [undefined as { edge: number; at: Point } | undefined, REACH_PIXELS];
    for (const [edge, at] of this.scene?.spots.entries() ?? []) {
      const distance = Math.hypot(at.x - x, at.y - y);
      if (distance < least) [near, least] = [{ edge, at }, distance];
    }
    return near;
  }

  private sceneOf({ site, layout }: { site: SiteMap; layout: Layout }): Scene {
    const { map } = this;
    const { projection, backdrop } = this.options;
    // On a plane and in Mercator alike, metres become pixels by one scale and one shift.
    const [origin, east] = [0, 1000].map((x) => map.project(this.toLatLng({ x, y: 0 })));
    const [scale, corner] = [(east.x - origin.x) / 1000, map.getPixelBounds().getTopLeft()];
    const toScreen = ({ x, y }: Point) => ({ x: origin.x - corner.x + scale * x, y: origin.y - corner.y - scale * y });
    const spacing = scale * layout.spacing;
    const radius = Math.min(7, Math.max(1.6, 0.28 * spacing));
    const hasBackdrop = Boolean(backdrop.floorPlan ?? (projection && backdrop.tiles));
    return {
      site,
      layout,
      spots: layout.spots.map(toScreen),
      toScreen,
      spacing,
      radius,
      size: map.getSize(),
      colours: theme.value,
      hasBackdrop,
    };
  }

  private redraw(): void {
    this.stale = { ground: true, edges: true };
    this.schedule();
  }

  private schedule(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.paint(performance.now());
    });
  }

  private paint(now: number): void {
    const { stale, content, sparks, spotlight } = this;
    if (!content) return;
    if (stale.ground || !this.scene) this.scene = this.sceneOf(content);
    const { scene } = this;
    if (stale.ground) paintGround(this.wiped('ground', scene), scene, this.links, spotlight !== undefined);
    if (stale.edges) {
      paintEdges(this.wiped('edges', scene), scene, this.load);
      if (spotlight) paintSpotlight(this.pens.edges, scene, spotlight);
    }
    if (stale.ground || now - this.paintedAt >= FRAME_MILLISECONDS) {
      this.pens.sparks.canvas.classList.toggle('faint', spotlight?.to !== undefined);
      sparks.paint(this.wiped('sparks', scene), scene, now);
      this.paintedAt = now;
    }
    this.stale = { ground: false, edges: false };
    if (!sparks.isEmpty) this.schedule();
  }

  private wiped(layer: (typeof LAYERS)[number], { size }: Scene): Pen {
    const pen = this.pens[layer];
    const density = Math.min(2, devicePixelRatio);
    const [width, height] = [Math.round(density * size.x), Math.round(density * size.y)];
    if (pen.canvas.width !== width || pen.canvas.height !== height) Object.assign(pen.canvas, { width, height });
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.clearRect(0, 0, size.x, size.y);
    return Object.assign(pen, { lineCap: 'round', lineJoin: 'round' });
  }
}
