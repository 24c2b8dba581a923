// node bench/chart.js FIGURES.json > docs/performance.svg
// Draws the main phases of a run that was saved with `npm run bench -- --json FIGURES.json`.
'use strict';

const fs = require('node:fs');

const [LEFT, WIDTH, TOP, STEP] = [290, 420, 44, 26];

const phases = JSON.parse(fs.readFileSync(process.argv[2])).core.filter(
  ({ against, target }) => against === 'better-sqlite3' && target !== undefined,
);
const scale = WIDTH / Math.max(...phases.flatMap(({ ratio, target }) => [ratio, target]));
const x = (ratio) => (LEFT + ratio * scale).toFixed(1);
const bars = phases.map(({ name, ratio, target }, i) => {
  const y = TOP + i * STEP;
  return `<text x="${LEFT - 8}" y="${y + 13}" text-anchor="end">${name.replaceAll('>', '&gt;')}</text>
<rect x="${LEFT}" y="${y}" width="${(ratio * scale).toFixed(1)}" height="17" fill="#3b78b4"/>
<rect x="${x(target)}" y="${y - 2}" width="2" height="21" fill="#c2410c"/>
<text x="${LEFT + WIDTH + 44}" y="${y + 13}" text-anchor="end">${ratio.toFixed(1)}</text>`;
});
console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 60}" height="${TOP + phases.length * STEP + 8}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="${LEFT}" y="24">Times as fast as better-sqlite3. The red mark is the target.</text>
${bars.join('\n')}
</svg>`);
