const PANEL = { width: 300, height: 290, left: 44, top: 30, plotWidth: 240, plotHeight: 210 };
const MAX_OVERHEAD = 6;

/** Shape as well as colour tells the series apart. */
const SERIES = [
  { name: 'roam', colour: '#0072b2', mark: 'm-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0' },
  { name: 'ng-cachepop', colour: '#d55e00', mark: 'm-4-4h8v8h-8z' },
  { name: 'oracle', colour: '#009e73', mark: 'm0-6l6 6-6 6-6-6z' },
  { name: 'reactive', colour: '#555', mark: 'm0-6l6 10h-12z' },
];

const text = (x, y, content, anchor = 'middle') => `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;

function panelSvg({ title, results }, index) {
  const { left, top, plotWidth, plotHeight } = PANEL;
  const x = (overhead) => (left + (plotWidth * overhead) / MAX_OVERHEAD).toFixed(1);
  const y = (share) => (top + plotHeight * (1 - share)).toFixed(1);
  const parts = [text(left + plotWidth / 2, 18, title), text(left + plotWidth / 2, top + plotHeight + 36, 'overhead')];
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    parts.push(
      `<path d="M${left} ${y(share)}h${plotWidth}" stroke="#ddd"/>`,
      text(left - 8, Number(y(share)) + 4, `${100 * share}%`, 'end'),
    );
  }
  for (let overhead = 0; overhead <= MAX_OVERHEAD; overhead++)
    parts.push(text(x(overhead), top + plotHeight + 18, overhead));
  for (const { name, colour, mark } of SERIES) {
    const points = results
      .filter(({ strategy }) => strategy.startsWith(name))
      .sort((a, b) => a.overhead - b.overhead)
      .map((result) => `${x(result.overhead)} ${y(result.seamlessRatio)}`);
    parts.push(`<path d="M${points.join('L')}" fill="none" stroke="${colour}" stroke-width="2"/>`);
    parts.push(`<path d="${points.map((point) => `M${point}${mark}`).join('')}" fill="${colour}"/>`);
  }
  return `<g transform="translate(${index * PANEL.width})">${parts.join('')}</g>`;
}

export function curvesSvg(panels) {
  const [width, height] = [panels.length * PANEL.width, PANEL.height + 25];
  const legend = SERIES.map(({ name, colour, mark }, index) => {
    const x = width / 2 - 230 + 130 * index;
    return `<path d="M${x} ${height - 16}${mark}" fill="${colour}"/>${text(x + 12, height - 12, name, 'start')}`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    '<title>Seamless share against overhead</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panels.map(panelSvg),
    ...legend,
    '</svg>\n',
  ].join('\n');
}
