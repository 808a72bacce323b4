// The stacks. data.stack is the JSON of `aliasfi stack`, and data.pictures has an entry for each of its stacks.
// A picture's step is [title, bytes, times, function].
/* global address, anchor, count, counted, data, failure, faint, FIRST_LINKS, foldedAway, functionAddress, html, inList,
   link, paragraph, placeLink, symbolLink, table, warning */
/* exported stacksPage, stackTable, textLines, totalText */

const stacks = data.stack.stacks.map((stack, i) => ({...stack, ...data.pictures[i]}));
const needOf = (stack) => stack.with_switch || stack.bytes;
const textLines = (texts) => inList(texts, (text) => text, FIRST_LINKS);

function verdict(stack) {
  if (stack.failures.length !== 0) return failure(stack.bounded ? 'may overflow' : 'unbounded, may overflow');
  return stack.bounded ? 'bounded' : warning('unbounded');
}

function pathRow(step, [title, , , target]) {
  const marks = [step.times !== 1 && `${count(step.times)} times`, step.tail_call && 'tail call',
    step.indirect && 'through a pointer'];
  return [step.bytes, target === undefined ? title : link(target), placeLink(step.loc), marks.filter(Boolean).join(', ')];
}

function caveats(stack) {
  const whole = stack.with_all_calls;
  const builtIn = [...new Set(stack.claims.filter((claim) => claim.built_in).map((claim) => claim.function))].sort();
  const relied = [
    ...stack.claims.filter((claim) => !claim.built_in)
      .map((claim) => `relies on ${claim.loc}: ${claim.function}: ${claim.claim}`),
    ...(builtIn.length === 0 ? [] : [`relies on the built-in claims about ${builtIn.join(', ')}`]),
    ...(stack.calls_without_target || []).map((place) => `relies on the call at ${place} having no target`),
    ...(stack.left_out ? [`leaves out calls of ${stack.left_out.join(', ')}`] : []),
    ...(whole ? [`with the calls that claims leave out: ${count(whole.bytes)} bytes${whole.bounded ? '' : ', unbounded'}`] : [])];
  return [stack.failures.map((text) => html('p', {class: 'failure'}, failure(text))),
    stack.reasons.length !== 0 && html('div', {class: 'warning reasons'}, textLines(stack.reasons)),
    relied.length !== 0 && html('div', {class: 'faint relied'}, textLines([...new Set(relied)]))];
}

// On a very long path most frames are too small to see. Neighbours among those become one box.
function visibleSteps(steps, whole) {
  const MOST_STEPS = 100;
  if (steps.length <= MOST_STEPS) return steps;
  const runs = [];
  for (const step of steps) {
    const last = runs[runs.length - 1];
    if (last && (last.bytes + step[1]) * MOST_STEPS < whole) {
      last.bytes += step[1];
      last.steps.push(step);
    } else {
      runs.push({bytes: step[1], steps: [step]});
    }
  }
  return runs.map((run) => (run.steps.length === 1 ? run.steps[0] : [counted(run.steps.length, 'frame'), run.bytes]));
}

// The widths are shares of the window's, and the letters keep their size, so a narrow window can be read too.
function picture(stack) {
  const whole = Math.max(needOf(stack), stack.stack_size || 0);
  const share = (bytes) => `${(100 * bytes) / whole}%`;
  const box = (kind, start, bytes, title, target) => html(target === undefined ? 'span' : 'a',
    {class: kind, style: `left: ${share(start)}; width: ${share(bytes)}`, title: `${title}: ${count(bytes)} bytes`,
      ...(target === undefined ? {} : {href: functionAddress(target), tabindex: -1})},
    html('span', {}, `${title.replace(/^[^:(]*\.\w+:/, '')} ${bytes}`));
  const rows = stack.rows.map(({start, steps}, row) => {
    let end = start;
    const boxes = visibleSteps(steps, whole).map(([title, bytes, , target]) => {
      end += bytes;
      return box('frame', end - bytes, bytes, title, target);
    });
    return html('div', {class: row === 0 ? 'row deepest' : 'row'}, boxes,
      row !== 0 && html('span', {class: 'branch', style: `left: ${share(start)}; height: ${row}00%`}),
      row === 0 && needOf(stack) !== stack.bytes && box('frame switch', stack.bytes, needOf(stack) - stack.bytes, 'task switch'));
  });
  return html('div', {'class': 'picture', 'role': 'img', 'aria-label': 'The paths from the root, to scale'}, rows,
    stack.stack_size !== undefined && html('span', {class: 'limit', style: `left: ${share(stack.stack_size)}`}));
}

function stackSection(stack, isChosen) {
  return html('section', {class: 'stack'},
    html('h2', isChosen ? {class: 'marked'} : {},
      `${stack.title} (${stack.kind}): ${count(stack.bytes)} bytes, `, verdict(stack),
      needOf(stack) !== stack.bytes && faint(`; ${count(needOf(stack))} with a task switch`),
      stack.stack_size !== undefined && faint(`; its stack has ${count(stack.stack_size)}`)),
    stack.bytes !== 0 && picture(stack),
    foldedAway('The deepest path', () =>
      table(['bytes', 'function', 'at', ''], stack.path.map((step, i) => pathRow(step, stack.rows[0].steps[i]))), isChosen),
    caveats(stack));
}

function totalText() {
  const total = data.stack.total;
  return total && html('p', {class: 'total'},
    `The stack that the interrupts share: ${count(total.bytes)} bytes, `, verdict(total), '.');
}

function totalSection(total) {
  return html('section', {id: 'total'}, totalText(),
    html('details', {}, html('summary', {}, 'Its parts'),
      table(['bytes', 'root', 'times'], total.levels.map((level) => [level.bytes, symbolLink(level.root), level.times])),
      total.other_world && paragraph(`${total.other_world} bytes are for an interrupt of the non-secure world.`),
      total.exception_frame !== 0 &&
        paragraph(`Each interrupt counts with the hardware's frame of ${total.exception_frame} bytes.`)),
    caveats(total));
}

// The stacks come in the order of their urgency: those that fail, then those with the least room left.
function stackTable(first) {
  const shown = stacks.slice(0, first);
  const hasSizes = shown.some((stack) => stack.stack_size !== undefined);
  const room = ({stack_size: size, ...stack}) => (size === undefined ? ['', ''] : [size, size - needOf(stack)]);
  const rows = table(['root', '', 'needs', ...(hasSizes ? ['has', 'left'] : []), 'kind'], shown.map((stack) =>
    [anchor(address('stacks', stack.title), stack.title), verdict(stack), needOf(stack), ...(hasSizes ? room(stack) : []),
      stack.kind]));
  return [rows, shown.some((stack) => !stack.bounded) &&
    paragraph(faint('The figures of an unbounded stack count only its known part. It may need more.'))];
}

// The addresses of earlier releases have a stack's number for its name.
function stacksPage(name) {
  const chosen = /^\d+$/.test(name) ? stacks[Number(name)] : stacks.find((stack) => stack.title === name);
  return [html('h1', {}, 'Stacks'),
    paragraph(faint('The orange row is the deepest path from the root, and a grey end is a task switch. ' +
      'Each row below it is another path that branches off. A dashed line marks the size of the stack.')),
    data.roots > stacks.length && paragraph(`These are the most urgent ${stacks.length} of ${count(data.roots)} roots.`),
    data.stack.total && totalSection(data.stack.total), stacks.map((stack) => stackSection(stack, stack === chosen))];
}
