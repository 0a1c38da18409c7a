// Numbers and texts as people read them.

export const count = value => Math.max(0, Math.round(value)).toLocaleString('en-US');

export function scaled(value, unit = '') {
  const prefixes = ['', 'k', 'M', 'G', 'T', 'P'];
  let rest = Math.max(0, value);
  let prefix = 0;
  for (; rest >= 999.5 && prefix < prefixes.length - 1; prefix++) rest /= 1000;
  return Number(rest.toPrecision(3)) + (unit ? ' ' : '') + prefixes[prefix] + unit;
}

export const bytes = value => scaled(value, 'B');

export function percent(share) {
  if (share > 0 && share < 0.0001) return '<0.01%';
  return (share >= 0.1 ? Math.round(100 * share) : Number((100 * share).toPrecision(2))) + '%';
}

/** The wider side of an interval as a share or, past 100%, its upper end. Empty when it is exact. */
export function margin({estimate, low, high}, format) {
  const wider = Math.max(high - estimate, estimate - low);
  if (wider === 0) return '';
  if (wider >= estimate) return '≤' + format(high);
  return (estimate - low < wider / 10 ? '+' : '±') + percent(wider / estimate);
}

export const interval = ({low, high}, format) => low === high ? 'exact' : `95%: ${format(low)} to ${format(high)}`;

export function duration(length) {
  if (length < 120) return Number(length.toPrecision(length < 10 ? 2 : 3)) + ' s';
  return length < 7200 ? Math.round(length / 60) + ' min' : Math.round(length / 3600) + ' h';
}

/** A stranger's text, without the characters that would hide or reorder what is around them. */
export const visible = text => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\uFFFD');

const LONGEST_LABEL = 48;

/** A name is told by its end, and anything else by its start. */
export function shortened(text, keepEnd) {
  const letters = [...visible(text)];
  if (letters.length <= LONGEST_LABEL) return letters.join('');
  return keepEnd ? '…' + letters.slice(1 - LONGEST_LABEL).join('') : letters.slice(0, LONGEST_LABEL - 1).join('') + '…';
}

export const counted = (number, thing) => `${count(number)} ${thing}${Math.round(number) === 1 ? '' : 's'}`;

/** A figure in a line of text. */
export const withMargin = (value, format) => `${format(value.estimate)} ${margin(value, format)}`.trim();

const brief = value => value < 1e6 ? count(value) : scaled(value);

/** What can be drawn and sorted by, with its plot in an overview. */
export const MEASURES = {
  bytes: {title: 'Bytes', format: bytes, plot: 'bits_per_second', rate: 'Bits a second', unit: 'b/s'},
  packets: {title: 'Packets', format: brief, plot: 'packets_per_second', rate: 'Packets a second', unit: ''},
  flows: {title: 'Flows', format: brief, plot: 'flows_per_second', rate: 'New flows a second', unit: ''},
};
