const MAX_CALL_ROWS = 4;

/** Timeline is the scrolling box that holds the tree's lanes, their picture, and the cursor. */
class Timeline {
  /**
   * @param {TimelineView} view
   * @param {(event: number) => void} select called when an event is clicked
   */
  constructor(view, select) {
    this.view = view;
    this.select = select;
    this.zoom = 1;
    this.event = 0;
    /** @type {Set<number>} supervisors' lanes whose children are hidden */
    this.folded = new Set();
    /** @type {Map<number, LaneLabel>} by row */
    this.labels = new Map();
    this.columns = new Columns(view.events, 0, 1);
    this.rows = this.placeRows();
    this.cursor = html('div', 'cursor');
    this.corner = html('div', 'corner lane', html('span', '', 'process'), html('span', '', 'state'), html('span', '', 'restarts'));
    this.element = html('div', 'timeline', this.corner);
  }

  /** @returns {Rows} */
  placeRows() {
    /** @type {number[]} */
    const busyUntil = [];
    const ofCall = this.view.calls.map((call) => {
      const from = this.columns.x(call.made);
      let row = busyUntil.findIndex((x) => x <= from);
      if (row < 0) row = busyUntil.length < MAX_CALL_ROWS ? busyUntil.length : busyUntil.indexOf(Math.min(...busyUntil));
      busyUntil[row] = Math.max(this.columns.x(call.answered), from + callLabelWidth(call)) + 2;
      return row;
    });
    let count = busyUntil.length;
    let foldedDepth = Infinity;
    const hidden = this.view.lanes.map((lane, i) => {
      if (lane.depth > foldedDepth) return true;
      foldedDepth = this.folded.has(i) ? lane.depth : Infinity;
      return false;
    });
    const ofLane = hidden.map((isHidden) => (isHidden ? count - 1 : count++));
    return { height: count > 16 ? 20 : 30, count, ofCall, ofLane, hidden };
  }

  /** Lays everything out for the box's present width. */
  draw() {
    // The box ends within the window, however tall the verdict above it, so that what it scrolls to can be seen.
    this.element.style.maxHeight = `${Math.max(200, innerHeight - this.element.getBoundingClientRect().top - scrollY - 16)}px`;
    const { scrollLeft, scrollTop, offsetWidth } = this.element;
    const scrollbar = this.view.lanes.length > 6 ? 18 : 0;
    this.columns = new Columns(this.view.events, offsetWidth - this.corner.offsetWidth - scrollbar, this.zoom);
    this.rows = this.placeRows();
    this.element.style.setProperty('--row', `${this.rows.height}px`);
    const drawing = new Drawing(this.view, this.columns, this.rows);
    const canvas = html('div', 'canvas', drawing.body, this.cursor);
    canvas.addEventListener('click', (click) => this.select(this.columns.eventAt(click.clientX - canvas.getBoundingClientRect().left)));
    this.cursor.style.width = `${this.columns.step}px`;
    this.element.replaceChildren(this.corner, drawing.axis, this.drawTree(), canvas);
    this.element.scrollTo(scrollLeft, scrollTop);
    this.paint();
  }

  /** @returns {HTMLElement} */
  drawTree() {
    const { lanes } = this.view;
    const tree = html('div', 'tree');
    for (let row = 0; row < (this.rows.ofLane[0] ?? this.rows.count); row++) tree.append(html('div', 'lane calls', row ? '' : 'calls'));
    this.labels.clear();
    lanes.forEach((lane, i) => {
      if (this.rows.hidden[i]) return;
      const laneLabel = new LaneLabel(lane, lanes[i + 1]?.depth > lane.depth ? this.toggle(i) : null);
      this.labels.set(this.rows.ofLane[i], laneLabel);
      tree.append(laneLabel.element);
    });
    return tree;
  }

  /**
   * @param {number} lane
   * @returns {HTMLElement}
   */
  toggle(lane) {
    const folded = this.folded.has(lane);
    const toggle = button(folded ? '▸' : '▾', folded ? 'Show the children' : 'Hide the children', () => {
      if (!this.folded.delete(lane)) this.folded.add(lane);
      this.draw();
      this.labels.get(this.rows.ofLane[lane])?.element.querySelector('button')?.focus({ preventScroll: true });
    });
    toggle.setAttribute('aria-expanded', String(!folded));
    return toggle;
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.zoom = Math.min(4, Math.max(1 / 8, this.zoom * factor));
    this.draw();
    this.show(this.event);
  }

  /**
   * Moves the cursor to an event, and scrolls to it.
   * @param {number} event
   */
  show(event) {
    this.event = event;
    this.paint();
    const box = this.element;
    const width = box.clientWidth - this.corner.offsetWidth;
    const x = this.columns.x(event);
    if (x < box.scrollLeft + 24 || x > box.scrollLeft + width - 48) box.scrollLeft = x - width * 0.66;
    const row = this.rows.ofLane[laneOf(this.view, event)];
    if (row === undefined) return;
    const height = box.clientHeight - AXIS_HEIGHT;
    const y = row * this.rows.height;
    if (y < box.scrollTop || y + this.rows.height > box.scrollTop + height) box.scrollTop = y - height / 2;
  }

  paint() {
    const current = this.rows.ofLane[laneOf(this.view, this.event)];
    this.cursor.style.left = `${this.columns.x(this.event) - this.columns.step / 2}px`;
    for (const [row, laneLabel] of this.labels) {
      laneLabel.show(this.event);
      laneLabel.element.classList.toggle('current', row === current);
    }
  }
}

/** @returns {HTMLElement} */
function legend() {
  /** @type {(drawn: SVGElement, text: string) => HTMLElement} */
  const entry = (drawn, text) => html('span', '', svg('svg', { width: 20, height: 18 }, drawn), text);
  /** @type {[Shape, string][]} */
  const marks = [['fault', 'fault'], ['signal', 'stop signal'], ['crashed', 'crash'], ['exited', 'clean exit'], ['call', 'call'], ['reply', 'reply'], ['init', 'init']];
  return html(
    'div',
    'legend',
    ...['starting', 'running', 'stopping'].map((state) => entry(svg('rect', { class: `span ${state}`, x: 1, y: 3, width: 17, height: 12, rx: 2 }), state)),
    ...marks.map(([shape, text]) => entry(mark(shape, 10, 9), text)),
    entry(svg('rect', { class: 'outage', x: 1, y: 2, width: 17, height: 14 }), 'outage'),
    entry(svg('path', { class: 'quiet', d: 'M10 0V18' }), 'quiet'),
    entry(svg('path', { class: 'fold', d: 'M4 2l5 7-5 7M11 2l5 7-5 7' }), 'folded time'),
  );
}

