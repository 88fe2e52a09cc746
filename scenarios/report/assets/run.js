/** RunPanel shows one run, and steps through its events. */
class RunPanel {
  /**
   * @param {RunView} run
   * @param {(number: number) => void} moved told the current event's number in the whole trace, from 1
   */
  constructor(run, moved) {
    this.moved = moved;
    this.event = 0;
    this.element = html('div', 'run', verdictCard(run, (event) => this.go(event)));
    this.status = html('div', 'status');
    this.status.setAttribute('role', 'status');
    this.list = html('ol', 'events');
    this.timeline = run.timeline && new Timeline(run.timeline, (event) => this.go(event));
    const below = html('div', 'below');
    if (this.timeline) {
      const { view, element } = this.timeline;
      this.element.append(html('section', 'card', this.toolbar(this.timeline), element, legend(), footnotes(view)));
      this.listEvents(view);
      below.append(html('section', 'card', html('h3', '', 'Events'), this.list));
    }
    if (run.scenario) below.append(html('section', 'card', html('h3', '', run.file?.replay ? `Scenario, as saved in ${run.file.name}` : 'Scenario'), html('pre', 'scenario', run.scenario)));
    this.element.append(below);
  }

  /**
   * Draws the run, once its element is in the document.
   * @param {number} number of the event to begin at, or 0 for the violation if there is one
   */
  open(number) {
    if (!this.timeline) return;
    const { skipped, marked } = this.timeline.view;
    this.timeline.draw();
    this.go(number ? number - 1 - skipped : marked);
  }

  /**
   * @param {Timeline} timeline
   * @returns {HTMLElement}
   */
  toolbar(timeline) {
    /** @type {(text: string, hint: string, key: string) => HTMLElement} */
    const keyed = (text, hint, key) => button(text, hint, () => this.press(key, false));
    const steps = html('div', 'buttons', keyed('⇤', 'First event (Home)', 'Home'), keyed('←', 'Previous event (←)', 'ArrowLeft'), keyed('→', 'Next event (→)', 'ArrowRight'), keyed('⇥', 'Last event (End)', 'End'));
    const zoom = html('div', 'buttons', keyed('−', 'Zoom out (-)', '-'), keyed('+', 'Zoom in (+)', '+'));
    if (timeline.view.marked >= 0) steps.append(keyed('!', 'The violation (V)', 'v'));
    return html('div', 'toolbar', steps, this.status, zoom);
  }

  /** @param {TimelineView} view */
  listEvents(view) {
    view.events.forEach((event, i) => {
      const row = html('li', i === view.marked ? 'marked' : event.kind, html('span', 'n', String(view.skipped + i + 1)), html('span', 'at', event.time), html('span', '', eventText(view, i)));
      row.addEventListener('click', () => this.go(i));
      this.list.append(row);
    });
    // An outage is not in the trace, so it shares the row of the next event and has no number.
    for (const { from, time, text } of view.outages.toReversed()) {
      this.list.children[from]?.prepend(html('span', 'n'), html('span', 'at', time), html('span', 'faulted', text));
    }
  }

  /** @param {number} event */
  go(event) {
    if (!this.timeline) return;
    const { events, skipped, total, marked } = this.timeline.view;
    this.list.children[this.event].classList.remove('current');
    this.event = Math.max(0, Math.min(events.length - 1, event));
    const { time } = events[this.event];
    const text = eventText(this.timeline.view, this.event);
    const number = skipped + this.event + 1;
    this.status.replaceChildren(html('span', 'n', `${number} / ${total}`), html('span', 'at', time), html('span', 'text', text));
    this.status.classList.toggle('marked', this.event === marked);
    this.timeline.show(this.event);
    const row = /** @type {HTMLElement} */ (this.list.children[this.event]);
    row.classList.add('current');
    scrollToChild(this.list, row);
    this.moved(number);
  }

  /**
   * @param {string} key
   * @param {boolean} shift
   * @returns {boolean} whether the key means anything here
   */
  press(key, shift) {
    const { timeline } = this;
    if (!timeline) return false;
    const { events, marked } = timeline.view;
    const stride = shift ? 10 : 1;
    /** @type {(fits: (event: EventView) => boolean) => void} */
    const seek = (fits) => {
      const found = shift ? events.findLastIndex((e, i) => i < this.event && fits(e)) : events.findIndex((e, i) => i > this.event && fits(e));
      if (found >= 0) this.go(found);
    };
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      arrowleft: () => this.go(this.event - stride),
      arrowright: () => this.go(this.event + stride),
      home: () => this.go(0),
      end: () => this.go(Infinity),
      v: () => this.go(marked < 0 ? this.event : marked),
      f: () => seek((event) => event.kind === 'faulted' || event.kind === 'called'),
      l: () => seek((event) => event.lane === events[this.event].lane),
      '-': () => timeline.zoomBy(1 / 2),
      '+': () => timeline.zoomBy(2),
      '=': () => timeline.zoomBy(2),
    };
    const action = actions[key.toLowerCase()];
    action?.();
    return action !== undefined;
  }
}

/**
 * @param {TimelineView} view
 * @returns {HTMLElement}
 */
function footnotes({ skipped, events, total }) {
  /** @type {(text: string, ...keys: string[]) => HTMLElement} */
  const hint = (text, ...keys) => html('span', '', ...keys.map((key) => html('kbd', '', key)), ` ${text}`);
  const cut = `This run is too long to draw whole: events ${skipped + 1} to ${skipped + events.length} of ${total} are shown.`;
  return html(
    'div',
    'footnotes',
    events.length < total ? html('p', 'cut', cut) : null,
    html('p', 'keys', hint('step', '←', '→'), hint('violation', 'V'), hint('next fault or call', 'F'), hint('next in this lane', 'L'), hint('ten steps, or backwards', 'Shift'), hint('zoom', '-', '+')),
    html('p', '', 'A trace holds nothing of a supervisor’s own account, so its restarts and its stopping span are what the model derived, as far as events bear that out. A count beyond that is a question mark.'),
  );
}

