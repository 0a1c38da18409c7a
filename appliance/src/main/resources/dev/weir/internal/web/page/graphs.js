// The main graph with its legend, and the small plots of the other measures.
import {alertMarks} from './alerts.js';
import {period} from './compare.js';
import {byId, swatch} from './dom.js';
import {MEASURES} from './format.js';
import {ends} from './range.js';
import {sizePlot} from './sizes.js';
import {drawTable, measureColumn} from './table.js';
import {excluding} from './terms.js';
import {daysBefore, seconds} from './time.js';
import {stepsOf, timePlot} from './timeplot.js';
import {keyLabel, restButton, valueButton} from './values.js';
import {sort, view} from './view.js';

const plots = [byId('graph'), ...document.querySelectorAll('section.small')]
  .map(section => ({title: section.querySelector('h2'), draw: timePlot(section.querySelector('.plot'))}));
const drawSizes = sizePlot('sizes-plot');

/** A row has the best of a flow's names as its server's. */
function keyOf({bytes, packets, flows, ...key}) {
  const {server_name: name, ...others} = key;
  return name && view().get('by').split(',').includes('name') ? {name, ...others} : key;
}

function extent({coverage, bits_per_second}, earlier) {
  const asked = ends(coverage) ?? {from: 0, to: 1};
  const steps = stepsOf(bits_per_second);
  if (!steps.length) return [asked.from, asked.to];
  const [first, last] = [steps[0].from, steps.at(-1).to];
  // Across a jump of the clock, only the longer side is plotted.
  if (!earlier?.coverage.windows && asked.to - asked.from > 4 * (last - first) + 3600) return [first, last];
  // Windows count whole, so the figures may reach further than was asked.
  return [Math.min(asked.from, Math.max(first, seconds(coverage.from))), Math.max(asked.to, Math.min(last, seconds(coverage.to)))];
}

/** Each with a `label`, a `color` and a `plot`, and for the legend with its `sums` and perhaps a `button`. */
function layersOf({overview, received, sent}, {plot}, stack) {
  if (stack) {
    const keys = stack.layers.map(layer => keyOf(layer.row));
    const layers = stack.layers.map(({row, plot}, i) => {
      const label = keyLabel(keys[i]) || 'none';
      return {label, color: 'layer' + i % 8, plot, sums: row, button: () => Object.keys(keys[i]).length ? valueButton(keys[i]) : label};
    });
    const terms = keys.filter(key => Object.keys(key).length && !key.probe).map(excluding);
    return stack.other ? [...layers, {label: 'other', color: 'other', plot: stack.other.plot, sums: stack.other.row,
      button: () => restButton('other', terms)}] : layers;
  }
  if (!sent) return [{color: 'accent', plot: overview[plot]}];
  return [['in', received], ['out', sent]].map(([label, side], i) => ({label, color: 'layer' + i, plot: side[plot],
    sums: {flows: side.flows, packets: side.packets, bytes: side.bytes}}));
}

function drawLegend(layers) {
  const listed = layers.filter(layer => layer.sums);
  const layerOf = row => listed.find(layer => layer.sums === row);
  const name = layer => [swatch(layer.color), layer.button?.() ?? layer.label];
  const rows = listed.map(layer => layer.sums);
  byId('legend-holder').hidden = !rows.length;
  drawTable(byId('legend-holder'), {
    id: 'legend', title: 'In this range', rows, saved: listed.map(({label, sums}) => ({layer: label, ...sums})),
    columns: [{title: '', className: 'name text', cell: row => name(layerOf(row))}, measureColumn(sort())],
  });
}

export function drawGraphs(answers) {
  const {overview, earlier, alerts} = answers;
  const {coverage} = overview;
  const gaps = coverage.gaps.map(({from, to}) => ({color: 'soft', from: seconds(from), to: seconds(to)}));
  const names = [sort(), ...Object.keys(MEASURES).filter(name => name !== sort())];
  names.map(name => MEASURES[name]).forEach((measure, i) => {
    const layers = layersOf(answers, measure, i === 0 && overview.stack);
    if (i === 0) drawLegend(layers);
    plots[i].title.textContent = measure.rate;
    plots[i].draw({
      extent: extent(overview, earlier),
      unit: measure.unit,
      layers: layers.map(({label, color, plot}) => ({label, color, steps: stepsOf(plot)})),
      earlier: earlier && {label: period().label, color: 'ink', steps: stepsOf(earlier[measure.plot], time => daysBefore(time, -period().days))},
      marks: [...gaps, ...alertMarks(alerts, i === 0)],
      empty: coverage.windows ? 'No flows match.' : 'Nothing is stored for this range.',
    });
  });
  drawSizes(overview.size_histogram);
}
