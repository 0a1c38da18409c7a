// What can come next in an expression: a field, a keyword, or a value that the field takes or the page has shown.
import {backend} from './api.js';
import {literal} from './terms.js';

const MOST_CHOICES = 40;
const MOST_REMEMBERED = 200;
const FIRST = ['host', 'net', 'port', 'src', 'dst', 'not', 'tcp', 'udp', 'icmp', 'bytes', 'packets', 'name'];
const ALIASES = {host: 'ip', net: 'ip', proto: 'protocol', server_name: 'name', dns_name: 'name'};
const TOKENS = /"(?:\\.|[^"\\])*"?|[!=<>~]+|[()[\],]|[^\s"!=<>~()[\],]+/g;
const SIGN = /^[!=<>~()[\],]/;
const OPERATOR = /^([!=<>~]+|in|,)$/;

const seen = new Map();

/** Fields of a kind share their values, as a source may well be a destination too. */
const kindOf = name => ALIASES[name] ?? name.replace(/^(src|dst)_/, '');

export function remember(key) {
  for (const [name, value] of Object.entries(key)) {
    const values = seen.get(kindOf(name)) ?? new Set();
    seen.set(kindOf(name), values.add(value));
    if (values.size > MOST_REMEMBERED) values.delete(values.values().next().value);
  }
}

const plain = words => words.map(text => ({text}));

function valuesOf({name, words = []}) {
  const shown = kindOf(name) === 'protocol' ? [] : [...seen.get(kindOf(name)) ?? []].map(literal).filter(text => !words.includes(text));
  return [...shown.map(text => ({text, remark: 'seen'})), ...plain(words)];
}

/** Follows the words so far, to learn whether a `field` waits for a value, or a term has ended. */
function expectation(words) {
  const {fields, protocols} = backend.names;
  let [field, inList, hasEnded] = [null, false, false];
  for (const word of words) {
    const isWaiting = field && (!hasEnded || inList || word === ',');
    if (isWaiting && (word === '[' || word === '(')) inList = true;
    else if (word === ']' || word === ')') [inList, hasEnded] = [false, true];
    else if (isWaiting) hasEnded = !inList && !OPERATOR.test(word) && word !== 'not';
    else [field, hasEnded] = [fields.find(({name}) => name === word), Object.values(protocols).includes(word)];
  }
  return {field, hasEnded};
}

function candidates(words) {
  const {field, hasEnded} = expectation(words);
  if (hasEnded) return plain(['and', 'or']);
  if (field) {
    const operators = {text: ['=', '!=', '~', 'in'], number: ['>', '<', '=', '!=', 'in']};
    const values = valuesOf(field);
    const isBare = words.at(-1) === field.name && !values.length && field.takes !== 'prefix';
    return isBare ? plain(operators[field.takes] ?? operators.number) : values;
  }
  const {fields, keywords} = backend.names;
  const place = ({text}) => FIRST.includes(text) ? FIRST.indexOf(text) : FIRST.length;
  const hasSide = words.at(-1) === 'src' || words.at(-1) === 'dst';
  return [
    ...fields.filter(({name}) => !hasSide || fields.some(other => other.name === 'src_' + (ALIASES[name] ?? name)))
      .map(({name, meaning}) => ({text: name, remark: meaning})),
    ...hasSide ? [] : plain(keywords.filter(word => !['and', 'or', 'in'].includes(word))),
  ].sort((a, b) => place(a) - place(b));
}

/** The `choices` for the text before the caret, each of which would replace what follows `start`. */
export function suggest(text) {
  const words = text.toLowerCase().match(TOKENS) ?? [];
  const begun = words.length && text.toLowerCase().endsWith(words.at(-1)) && !SIGN.test(words.at(-1)) ? words.pop() : '';
  const wanted = begun.replaceAll('"', '');
  const position = choice => choice.text.toLowerCase().replace(/^"/, '').indexOf(wanted);
  const all = backend.names ? candidates(words) : [];
  const choices = [...all.filter(choice => position(choice) === 0), ...all.filter(choice => wanted.length > 1 && position(choice) > 0)];
  return {start: text.length - begun.length, choices: choices.slice(0, MOST_CHOICES)};
}
