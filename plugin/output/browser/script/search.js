// The box that finds a function or a variable by a part of its name.
/* global count, data, faint, fill, FIRST_IN_A_LIST, html, isFunction, isLibrary, isShown, link, nameOf, variables */

const search = document.getElementById('search');
const found = document.getElementById('found');
let searchable = null;

// A whole name comes first, then the functions, then the shorter names. A library template that is folded away is
// found only by its whole name.
function matches(text) {
  const wanted = text.trim().toLowerCase();
  if (wanted === '') return {ids: [], folded: 0};
  if (!searchable) searchable = [...data.functions.keys(), ...variables.keys()].map((id) => [id, nameOf(id).toLowerCase()]);
  const all = searchable.filter(([, name]) => name.includes(wanted))
    .map(([id, name]) => ({id, isWhole: `:${name}`.endsWith(`:${wanted}`), length: name.length}));
  const shown = all.filter(({id, isWhole}) => isShown(id) || (isWhole && isFunction(id)));
  shown.sort((a, b) => b.isWhole - a.isWhole || isFunction(b.id) - isFunction(a.id) || isLibrary(a.id) - isLibrary(b.id) ||
    a.length - b.length || a.id - b.id);
  return {ids: shown.map(({id}) => id), folded: all.length - shown.length};
}

function select(index) {
  const options = [...found.querySelectorAll('[role=option]')];
  const chosen = options[(index + options.length) % options.length];
  for (const option of options) option.setAttribute('aria-selected', option === chosen);
  if (!chosen) return;
  search.setAttribute('aria-activedescendant', chosen.id);
  chosen.scrollIntoView({block: 'nearest'});
}

function offer(text) {
  const {ids, folded} = matches(text);
  const remarks = [ids.length + folded === 0 && 'No function or variable has such a name.',
    ids.length > FIRST_IN_A_LIST && `${count(ids.length - FIRST_IN_A_LIST)} more. Type more of the name.`,
    folded !== 0 && `${count(folded)} in library templates, which are folded away.`];
  const option = (id) => html('li', {role: 'option', id: `found-${id}`},
    fill(link(id), {}, [!isFunction(id) && faint(` ${variables.get(id).kind}`)]));
  found.replaceChildren();
  fill(found, {}, [ids.slice(0, FIRST_IN_A_LIST).map(option),
    remarks.filter(Boolean).map((remark) => html('li', {class: 'faint'}, remark))]);
  found.hidden = text.trim() === '';
  search.setAttribute('aria-expanded', !found.hidden);
  search.removeAttribute('aria-activedescendant');
  select(0);
}

search.addEventListener('input', () => offer(search.value));
search.addEventListener('keydown', (event) => {
  const chosen = found.hidden ? null : found.querySelector('[aria-selected=true]');
  if (!chosen || !['ArrowDown', 'ArrowUp', 'Enter'].includes(event.key)) return;
  event.preventDefault();
  if (event.key === 'Enter') chosen.firstChild.click();
  else select([...found.children].indexOf(chosen) + (event.key === 'ArrowDown' ? 1 : -1));
});
document.addEventListener('click', (event) => event.target !== search && offer(''));
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') {
    // The list would take the focus with it.
    if (found.contains(event.target)) search.focus();
    offer('');
  }
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.focus();
  search.select();
});
