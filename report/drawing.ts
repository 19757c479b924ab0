import {
  symbol,
  symbolCircle,
  symbolCross,
  symbolDiamond,
  symbolSquare,
  symbolStar,
  symbolTriangle,
  symbolWye,
} from 'd3-shape';
import { type Content, type Markup, markup } from './markup.js';

export const WIDTH = 860;
export const INK = '#1c2733';
export const FAINT_INK = '#566372';
export const RULE = '#e1e6eb';
export const BLUE = '#0072b2';
export const RED = '#c2410c';

/** Each series differs in shape and dashes as well as in colour. */
export const STYLES = [
  { colour: BLUE, dashes: 'none', shape: symbolCircle, turn: 0 },
  { colour: RED, dashes: '8 4', shape: symbolSquare, turn: 0 },
  { colour: '#00845f', dashes: '2 4', shape: symbolTriangle, turn: 0 },
  { colour: '#a8478a', dashes: '10 4 2 4', shape: symbolDiamond, turn: 0 },
  { colour: '#a67000', dashes: '14 5', shape: symbolCross, turn: 0 },
  { colour: '#333c46', dashes: '4 4', shape: symbolStar, turn: 0 },
  { colour: '#2f9bd6', dashes: '10 3 2 3 2 3', shape: symbolTriangle, turn: 180 },
  { colour: '#6b4fbb', dashes: '1 3', shape: symbolWye, turn: 0 },
];

export type Style = (typeof STYLES)[number];

export function marker({ colour, shape, turn }: Style, x: number, y: number, isHollow = false, title?: string): Markup {
  const outline = symbol(shape, 58).digits(1)() ?? '';
  return markup`<path d="${outline}" transform="translate(${x} ${y}) rotate(${turn})" fill="${isHollow ? '#fff' : colour}" stroke="${colour}" stroke-width="1.5">${title && markup`<title>${title}</title>`}</path>`;
}

/** A picture that carries its own title and styles, so that it looks the same once saved. */
export function picture(title: string, description: string, height: number, content: Content): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" role="img" font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="13" fill="${INK}">
<title>${title}</title><desc>${description}</desc>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
<text x="12" y="24" font-size="15" font-weight="600">${title}</text>
${content}</svg>`;
}
